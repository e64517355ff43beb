//! A call: the assignment that stands for one imported name, laid out as black would.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::Page;
use crate::edit::Edit;
use crate::find::{Import, Load, Name, Site};
use crate::frozen::{Answer, SPELLING};
use crate::syntax::{comments, literal};
use crate::text::line_start;

const WIDTH: usize = 88;

impl Page<'_> {
    pub(super) fn replace_import(&self, import: &Import, answers: &[Answer]) -> Edit {
        let Import { site, names } = import;
        let mut text = self.assignments(site, names, answers);
        // `--revert` rebuilds the plain spelling. Any other has to be written down.
        if let ([name], true) = (&names[..], site.alone) {
            let written = &self.text()[site.range.clone()];
            let (head, tail) = name.request.spelling(self.variable(name));
            if written != format!("{head} {tail}") && !written.contains(['\n', '\r']) {
                let spelling = literal::write(written.as_bytes(), self.ascii);
                text = format!(
                    "{SPELLING}{spelling}{}{}{text}",
                    self.newline(site.range.end),
                    self.indent(site.line)
                );
            }
        }
        Edit::replace(site.range.clone(), text)
    }

    pub(super) fn replace_load(&self, load: &Load, answer: &Answer) -> Edit {
        let text = self.assignments(
            &load.site,
            std::slice::from_ref(&load.name),
            std::slice::from_ref(answer),
        );
        Edit::replace(load.site.range.clone(), text)
    }

    /// The variable that a name is assigned to.
    pub(super) fn variable<'s>(&'s self, name: &'s Name) -> &'s str {
        name.bound.clone().map_or(&name.request.name, |bound| &self.text()[bound])
    }

    fn assignments(&self, site: &Site, names: &[Name], answers: &[Answer]) -> String {
        let calls = names.iter().zip(answers).map(|(name, answer)| {
            let target = if name.bound.is_some() {
                format!("{} = ", self.variable(name))
            } else {
                String::new()
            };
            let arguments = answer
                .arguments(&name.request)
                .into_iter()
                .map(|value| literal::write(value, self.ascii));
            (format!("{target}{}(", answer.function.name()), arguments.collect())
        });
        if site.alone {
            self.on_their_own_lines(site, names, calls)
        } else {
            self.on_one_line(site, calls)
        }
    }

    /// Among other statements a comment can only stand inside brackets: those of the first call.
    fn on_one_line(
        &self,
        site: &Site,
        calls: impl Iterator<Item = (String, Vec<String>)>,
    ) -> String {
        let mut remarks = self.remarks_in_brackets(site);
        let calls = calls.map(|(head, arguments)| {
            format!("{head}{}{})", std::mem::take(&mut remarks), arguments.join(", "))
        });
        calls.collect::<Vec<_>>().join("; ")
    }

    /// A statement's comments, laid out to follow an opening bracket.
    pub(super) fn remarks_in_brackets(&self, site: &Site) -> String {
        let (newline, indent) = (
            self.newline(site.range.end),
            self.indent(site.line).rsplit(['\n', '\r']).next().unwrap_or_default(),
        );
        let found = comments(self.text(), site.range.clone());
        let lead = if found.is_empty() { "" } else { "  " };
        found.into_iter().fold(lead.into(), |text, comment| {
            format!("{text}{}{newline}{indent}    ", &self.text()[comment])
        })
    }

    fn on_their_own_lines(
        &self,
        site: &Site,
        names: &[Name],
        calls: impl Iterator<Item = (String, Vec<String>)>,
    ) -> String {
        let indent = self.indent(site.line);
        let mut remarks = vec![(Vec::new(), String::new()); names.len()];
        for comment in comments(self.text(), site.range.clone()) {
            let passed = names.partition_point(|name| name.span.start < comment.start);
            match self.follows_code(&comment) {
                true => {
                    remarks[passed.saturating_sub(1)].1 += &format!("  {}", &self.text()[comment])
                }
                false => {
                    remarks[passed.min(names.len() - 1)].0.push(self.text()[comment].to_owned())
                }
            }
        }
        let mut lines = Vec::new();
        for (index, ((head, arguments), (above, beside))) in calls.zip(remarks).enumerate() {
            let tail =
                if index + 1 == names.len() { self.rest_of_line(site.range.end) } else { "" };
            lines.extend(above);
            lines.extend(wrapped(indent, head, &arguments, beside.width() + tail.width()));
            lines.last_mut().into_iter().for_each(|last| last.push_str(&beside));
        }
        lines.join(&format!("{}{indent}", self.newline(site.range.end)))
    }

    fn follows_code(&self, comment: &Range<usize>) -> bool {
        !self.text()[line_start(self.text().as_bytes(), comment.start)..comment.start]
            .trim()
            .is_empty()
    }
}

/// The lines of a call, without `indent`. `trailing` columns will follow it.
fn wrapped(indent: &str, head: String, arguments: &[String], trailing: usize) -> Vec<String> {
    let (joined, step) = (arguments.join(", "), if indent.contains('\t') { "\t" } else { "    " });
    if indent.len() + head.width() + joined.width() + 1 + trailing <= WIDTH {
        return vec![format!("{head}{joined})")];
    }
    let inside = match indent.len() + 4 + joined.width() <= WIDTH {
        true => vec![format!("{step}{joined}")],
        false => arguments.iter().map(|argument| format!("{step}{argument},")).collect(),
    };
    [vec![head], inside, vec![")".into()]].concat()
}
