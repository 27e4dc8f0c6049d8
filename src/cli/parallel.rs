//! Works on many programs at once, and shows how far it has got.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::input::Input;
use crate::report::text::visible;

/// Work that takes less than this shows no progress.
const PATIENCE: Duration = Duration::from_millis(500);

const TICK: Duration = Duration::from_millis(100);

/// Does `work` on all the inputs in parallel, and gives `show` each result in the inputs' order,
/// as soon as those before it are done.
pub fn in_parallel<T: Send>(
    inputs: &[Input],
    work: impl Fn(&Input) -> T + Sync,
    mut show: impl FnMut(&Input, T),
) {
    let style = ProgressStyle::with_template("{bar:20} {pos}/{len} files, {elapsed}: {wide_msg}");
    let bar =
        ProgressBar::with_draw_target(Some(inputs.len() as u64), ProgressDrawTarget::hidden())
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let mut is_awaited = io::stderr().is_terminal();
    rayon::in_place_scope_fifo(|scope| {
        let (work, bar) = (&work, &bar);
        let start = |input| {
            let (sender, receiver) = mpsc::sync_channel(1);
            scope.spawn_fifo(move |_| {
                let result = work(input);
                bar.inc(1);
                sender.send(result).unwrap_or_default();
            });
            receiver
        };
        let pending: Vec<_> = inputs.iter().map(start).collect();
        for (input, receiver) in inputs.iter().zip(pending) {
            bar.set_message(visible(&input.name));
            loop {
                if is_awaited && bar.elapsed() >= PATIENCE {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    is_awaited = false;
                }
                match receiver.recv_timeout(TICK) {
                    Ok(result) => break bar.suspend(|| show(input, result)),
                    Err(RecvTimeoutError::Timeout) => bar.tick(),
                    Err(RecvTimeoutError::Disconnected) => break,
                }
            }
        }
    });
    bar.finish_and_clear();
}
