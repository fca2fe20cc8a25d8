//! The last resort for the time limit. The solver watches the clock itself, but one step of a library can take
//! long. So the session runs on a thread of its own, and if it overruns, a stand-in takes over.
//!
//! Only the thread whose turn it is may read or respond, so no command is answered twice.

use std::io;
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use caext_reference::internal::Session;

use super::dialogue::{Dialogue, Request};

/// How long past the limit a session may take to give up by itself: this, or a tenth of the limit.
const GRACE: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(50);

struct State {
    dialogue: Dialogue,
    /// How many sessions have been given up.
    turn: usize,
    running: Option<Running>,
}

/// The command that a session is working on.
struct Running {
    request: Request,
    /// When it is left behind, if it has a limit.
    overdue: Option<Instant>,
    prints_success: bool,
}

/// One session's access to the dialogue.
#[derive(Clone)]
struct Seat {
    state: Arc<Mutex<State>>,
    turn: usize,
}

/// Runs all commands, and returns whether there was an error.
pub(super) fn converse(
    dialogue: Dialogue,
    new_session: impl Fn() -> Session + Clone + Send + 'static,
) -> io::Result<bool> {
    let mut seat = Seat { state: Arc::new(Mutex::new(State { dialogue, turn: 0, running: None })), turn: 0 };
    let (sender, receiver) = mpsc::channel();
    if seat.clone().spawn(new_session.clone(), None, sender.clone()).is_err() {
        // A limit on address space may leave no room for a second stack.
        return seat.work(new_session(), None).unwrap_or(Ok(true));
    }
    loop {
        if let Ok(ending) = receiver.recv_timeout(TICK) {
            return ending.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
        let mut state = seat.lock();
        let Some(stuck) = state.running.take_if(|own| own.overdue.is_some_and(|time| Instant::now() > time))
        else {
            continue;
        };
        state.turn += 1;
        drop(state);
        seat.turn += 1;
        let new_session = new_session.clone();
        let stand_in = move || new_session().standing_in(stuck.prints_success);
        seat.clone().spawn(stand_in, Some(stuck.request), sender.clone())?;
    }
}

impl Seat {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn spawn(
        self,
        session: impl FnOnce() -> Session + Send + 'static,
        first: Option<Request>,
        endings: Sender<std::thread::Result<io::Result<bool>>>,
    ) -> io::Result<()> {
        let work = std::panic::AssertUnwindSafe(move || self.work(session(), first));
        let thread =
            std::thread::Builder::new().name("caext".into()).stack_size(caext_runners::base::STACK_BYTES);
        thread
            .spawn(move || std::panic::catch_unwind(work).transpose().map(|ending| endings.send(ending)))
            .map(drop)
    }

    /// Runs `first` and the commands after it. Gives nothing if the session loses its turn.
    fn work(&self, mut session: Session, mut first: Option<Request>) -> Option<io::Result<bool>> {
        let mut state = self.lock();
        let outcome = loop {
            let request =
                match first.take().map_or_else(|| state.dialogue.next_request(), |own| Ok(Some(own))) {
                    Ok(Some(request)) => request,
                    end => break end.map(drop),
                };
            let now = Instant::now();
            let with_grace = |deadline: Instant| {
                deadline.max(now).checked_add(GRACE.max(deadline.saturating_duration_since(now) / 10))
            };
            state.running = Some(Running {
                request: request.clone(),
                overdue: session.deadline(now).and_then(with_grace),
                prints_success: session.prints_success(),
            });
            drop(state);
            let response = request.run(&mut session);
            state = self.lock();
            if state.turn != self.turn {
                drop(state);
                return None;
            }
            state.running = None;
            let written = state.dialogue.respond(&mut session, response);
            if written.is_err() || session.has_exited() {
                break written;
            }
        };
        Some(state.dialogue.end(session, outcome))
    }
}
