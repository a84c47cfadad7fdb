//! A progress bar, which appears on a terminal once the work has taken a while.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const PATIENCE: Duration = Duration::from_millis(400);

pub struct Progress {
    bar: ProgressBar,
    /// Dropping the sender tells the thread that the bar is no longer needed.
    revealer: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

/// One unit of work, which counts as done when dropped.
pub struct Task<'a> {
    bar: &'a ProgressBar,
    name: &'a str,
}

impl Progress {
    pub fn hidden() -> Self {
        Self {
            bar: ProgressBar::with_draw_target(Some(0), ProgressDrawTarget::hidden()),
            revealer: None,
        }
    }

    pub fn on_terminal() -> Self {
        let mut progress = Self::hidden();
        if ProgressDrawTarget::stderr().is_hidden() {
            return progress;
        }
        let (sender, receiver) = mpsc::channel();
        let bar = progress.bar.clone();
        let revealer = std::thread::spawn(move || {
            if receiver.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                reveal(&bar);
            }
        });
        progress.revealer = Some((sender, revealer));
        progress
    }

    pub fn expect(&self, tasks: usize) {
        self.bar.inc_length(tasks as u64);
    }

    pub fn task<'a>(&'a self, name: &'a str) -> Task<'a> {
        self.bar.set_message(name.to_owned());
        Task {
            bar: &self.bar,
            name,
        }
    }
}

fn reveal(bar: &ProgressBar) {
    let style = ProgressStyle::with_template("{elapsed:>4} [{bar:30}] {pos}/{len} {wide_msg}");
    bar.set_style(
        style
            .unwrap_or_else(|_| ProgressStyle::default_bar())
            .progress_chars("=> "),
    );
    bar.set_draw_target(ProgressDrawTarget::stderr());
    bar.enable_steady_tick(PATIENCE);
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.revealer.take() {
            drop(sender);
            thread.join().ok();
        }
        self.bar.finish_and_clear();
    }
}

impl Task<'_> {
    pub fn advance(&self, done: usize, total: usize) {
        self.bar.set_message(format!(
            "{} {}%",
            self.name,
            (100 * done / total.max(1)).min(100)
        ));
    }
}

impl Drop for Task<'_> {
    fn drop(&mut self) {
        self.bar.inc(1);
    }
}
