//! The signals that would end the process in the middle of a write.

use std::io;

/// Has another thread call `handle` on a signal that asks the process to end.
#[cfg(unix)]
pub fn on_interrupt(handle: fn()) -> io::Result<()> {
    use signal_hook::consts::signal::*;

    // A write past the file size limit must fail, not kill the process.
    signal_hook::flag::register(SIGXFSZ, std::sync::Arc::default())?;
    let ending = [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU];
    let mut signals = signal_hook::iterator::Signals::new(ending)?;
    std::thread::Builder::new().spawn(move || signals.forever().for_each(|_| handle()))?;
    Ok(())
}

/// Has another thread call `handle` on Ctrl-C, or when the console closes.
#[cfg(windows)]
pub fn on_interrupt(handle: fn()) -> io::Result<()> {
    ctrlc::set_handler(handle).map_err(io::Error::other)
}
