//! The signals that would end the process in the middle of a write.
//!
//! No crate tells whether a signal is ignored, or makes Windows wait for a console's handler. So
//! this is the one file that calls the system itself.
#![allow(unsafe_code)]

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

static IS_INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// If a signal has come, this never returns: the process must end by that signal, and not with an
/// exit status of its own. A shell stops its loop only then.
pub fn yield_to_signal() {
    while IS_INTERRUPTED.load(Ordering::SeqCst) {
        std::thread::park();
    }
}

/// On a signal that would end the process, another thread calls `clean_up` and then lets it do so.
#[cfg(unix)]
pub fn on_interrupt(clean_up: fn()) -> io::Result<()> {
    use signal_hook::consts::signal::*;

    // A write past the file size limit must fail, not kill the process.
    signal_hook::flag::register(SIGXFSZ, Arc::default())?;
    let mut ending = vec![SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGABRT, SIGUSR1, SIGUSR2];
    ending.extend([SIGALRM, SIGVTALRM, SIGPROF, SIGXCPU]);
    #[cfg(target_os = "linux")]
    ending.extend([SIGIO, libc::SIGPWR]);
    // `nohup` has SIGHUP ignored, and a shell does so with SIGINT for a job in the background.
    ending.retain(|&signal| has_default_action(signal));
    let mut signals = signal_hook::iterator::Signals::new(&ending)?;
    std::thread::Builder::new().spawn(move || {
        let Some(signal) = signals.forever().next() else { return };
        clean_up();
        // SAFETY: neither call takes a pointer, and the default action runs no code of ours.
        unsafe {
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
        // The first process of a container survives the default action.
        std::process::exit(128 + signal);
    })?;
    for signal in ending {
        signal_hook::flag::register(signal, IS_INTERRUPTED.clone())?;
    }
    Ok(())
}

#[cfg(unix)]
fn has_default_action(signal: libc::c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_DFL
    }
}

/// On Ctrl-C, or when the console closes, another thread calls `clean_up` and then ends the process.
#[cfg(windows)]
pub fn on_interrupt(clean_up: fn()) -> io::Result<()> {
    use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;

    static CLEAN_UP: std::sync::OnceLock<fn()> = std::sync::OnceLock::new();
    /// Windows waits for this handler. Its result, 0, passes the event on to the default handler.
    extern "system" fn handle(_event: u32) -> i32 {
        if IS_INTERRUPTED.swap(true, Ordering::SeqCst) {
            // A second event gets a thread of its own, which must not cut the first one short.
            yield_to_signal();
        }
        CLEAN_UP.get().inspect(|clean_up| clean_up());
        0
    }
    CLEAN_UP.get_or_init(|| clean_up);
    // SAFETY: `handle` has the signature that Windows expects, and lives as long as the process.
    match unsafe { SetConsoleCtrlHandler(Some(handle), 1) } {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(()),
    }
}
