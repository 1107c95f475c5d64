//! Runs single steps of the real code, and remembers their results.

use std::collections::{BTreeMap, HashMap};

use indexmap::{IndexMap, IndexSet};
use precoord::{Batch, Coordination, Limits, Message, Pair, Report, Station, TaskGraph, TaskId};

use super::{Change, Scenario, State};
use crate::cases::agent;
use crate::network::forgery;
use crate::network::link::Party;

const LIMITS: Limits = Limits::new(3, 4, 4);
const ROOM: usize = Station::bytes(4, 5, 4);

#[derive(Clone, Copy)]
pub(super) enum StationStep {
    Starts(usize),
    Ends(usize),
    Other,
}

/// What a party can do next. A number is a message that it takes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Action {
    Take(usize),
    Reset,
    Change,
    Start(TaskId),
    End(TaskId),
}

/// A coordinator is the image that it booted from, and what it has done since.
#[derive(Clone)]
struct Life {
    booted_from: Vec<u8>,
    actions: Vec<Action>,
    is_changed: bool,
    is_empty: bool,
    briefs: Vec<usize>,
}

/// Lives go on alike if these agree: the latest image, whether the change is made, and the latest
/// revision that each agent has reported since the boot, before the change and after it.
type LifeKey = (Vec<u8>, bool, BTreeMap<(usize, bool), u32>);

#[derive(Clone)]
struct Board {
    stored: Vec<u8>,
    /// With what peers have said since it was stored.
    live: Vec<u8>,
    revision: u32,
    work: Vec<Action>,
    messages: Vec<usize>,
}

pub(super) struct Parties {
    scenario: Scenario,
    ids: Vec<TaskId>,
    messages: IndexSet<(Party, Vec<u8>)>,
    lives: IndexMap<LifeKey, Life>,
    /// By the bodies of the two images, since the number of saves changes nothing.
    boards: IndexMap<[Vec<u8>; 2], Board>,
    life_steps: HashMap<(usize, Action), (usize, u8)>,
    board_steps: HashMap<(usize, Action), usize>,
}

fn empty(memory: &mut [u32]) -> Coordination<'_> {
    Coordination::new(TaskGraph::new(LIMITS, memory).unwrap())
}

fn saved(coordination: &mut Coordination) -> Vec<u8> {
    coordination.save(&mut [0; ROOM]).unwrap().bytes.into()
}

impl Parties {
    /// Also the first coordinator and the first stations.
    pub(super) fn new(scenario: Scenario) -> (Self, usize, Vec<usize>) {
        let target = if let Change::Move(_, target) = scenario.change { target } else { 0 };
        let agents = scenario.owners.iter().fold(target, |most, &owner| most.max(owner)) + 1;
        let owners = Vec::from_iter(scenario.owners.iter().map(|&owner| agent(owner)));
        let new = |task: usize| TaskId::in_batch(task as u32);
        let precedences =
            scenario.precedences.iter().map(|&(one, other)| Pair::new(new(one), new(other)));
        let (precedences, memory) = (Vec::from_iter(precedences), &mut [0; LIMITS.words()]);
        let mut coordination = empty(memory);
        let batch = Batch::new(&owners, &precedences).with_new_agents(agents);
        let ids = coordination.admit(batch).unwrap().tasks().collect();
        coordination.begin_lineage(1);

        let (messages, lives, boards, life_steps, board_steps) = Default::default();
        let mut parties = Self { scenario, ids, messages, lives, boards, life_steps, board_steps };
        let (coordinator, _) = parties.live(saved(&mut coordination), false, Vec::new());
        let stations = parties.lives[coordinator].briefs.clone().into_iter().map(|brief| {
            let memory = &mut [0; ROOM];
            parties
                .board(&mut Station::boot(&[], &parties.messages[brief].1, memory).unwrap(), None)
        });
        let stations = stations.collect();
        (parties, coordinator, stations)
    }

    /// A task that has a new id is the one that was moved.
    fn task(&self, id: TaskId) -> usize {
        match (self.ids.iter().position(|&known| known == id), self.scenario.change) {
            (Some(task), _) | (None, Change::Move(task, _)) => task,
            _ => panic!("{id:?} was never admitted"),
        }
    }

    /// With the one that the change may add.
    pub(super) fn predecessors(&self, task: usize) -> u8 {
        let added = if let Change::Link(one, other) = self.scenario.change {
            Some((one, other))
        } else {
            None
        };
        let all = self.scenario.precedences.iter().copied().chain(added);
        all.filter(|&(_, after)| after == task).map(|(before, _)| 1 << before).sum()
    }

    pub(super) fn is_over(&self, state: &State) -> bool {
        let life = &self.lives[state.coordinator];
        life.is_changed && life.is_empty && state.started == state.ended
    }

    /// Each party sends all that it has to say. A brief that its station has reached is refused for
    /// good, so it is dropped.
    pub(super) fn with_messages(&self, mut state: State) -> State {
        state.sent.extend(&self.lives[state.coordinator].briefs);
        state.sent.extend(state.stations.iter().flat_map(|&board| &self.boards[board].messages));
        state.sent.retain(|&message| match self.messages[message] {
            (Party::Agent(to), ref bytes) if forgery::is_brief(bytes) => {
                forgery::revision(bytes) > self.boards[state.stations[to]].revision
            }
            _ => true,
        });
        state
    }

    fn arrivals(&self, state: &State, at: Party) -> Vec<Action> {
        let sent = state.sent.iter().filter(|&&message| self.messages[message].0 == at);
        sent.map(|&message| Action::Take(message)).chain([Action::Reset]).collect()
    }

    /// Each next coordinator, with the tasks that it names as late.
    pub(super) fn coordinator_steps(&mut self, state: &State) -> Vec<(usize, u8)> {
        let (life, mut actions) = (state.coordinator, self.arrivals(state, Party::Coordinator));
        actions.extend((!self.lives[life].is_changed).then_some(Action::Change));
        let step = |action| {
            if let Some(&known) = self.life_steps.get(&(life, action)) {
                return known;
            }
            let ((image, ..), old) = self.lives.get_index(life).unwrap();
            let next = match action {
                Action::Reset => self.live(image.clone(), old.is_changed, Vec::new()),
                _ => self.live(
                    old.booted_from.clone(),
                    old.is_changed,
                    [&old.actions[..], &[action]].concat(),
                ),
            };
            *self.life_steps.entry((life, action)).or_insert(next)
        };
        actions.into_iter().map(step).collect()
    }

    fn live(
        &mut self,
        booted_from: Vec<u8>,
        is_changed: bool,
        actions: Vec<Action>,
    ) -> (usize, u8) {
        let memory = &mut [0; LIMITS.words()];
        let (mut coordination, mut image) = (empty(memory), booted_from.clone());
        coordination.restore(&[&image]).unwrap();
        let (mut heard, mut late, mut is_after_change) = (BTreeMap::new(), 0, false);
        for &action in &actions {
            let precedences: Vec<_> = coordination.task_graph().precedences().collect();
            let moved =
                if let Change::Move(task, _) = self.scenario.change { Some(task) } else { None };
            let mut is_in_force =
                moved.is_some_and(|task| coordination.is_cancelled(self.ids[task]) == Ok(true));
            if let Action::Take(message) = action {
                let report = coordination
                    .take_report(&self.messages[message].1, |id| late |= 1 << self.task(id));
                let Report { agent, revision, .. } = report.unwrap();
                let latest = heard.entry((agent.index(), is_after_change)).or_default();
                *latest = revision.max(*latest);
            } else {
                is_in_force = self.change(&mut coordination);
                is_after_change = true;
                // A refusal tells the caller as much as a late mark does.
                if let (Change::Link(_, after), false) = (self.scenario.change, is_in_force) {
                    late |= 1 << after;
                }
            }
            if let Change::Move(task, target) = self.scenario.change
                && is_in_force
                && late & 1 << task == 0
            {
                readmit(&mut coordination, self.ids[task], target, &precedences);
            }
            if coordination.saved_edition().is_none() {
                image = saved(&mut coordination);
            }
        }
        let agents = coordination.task_graph().agents();
        let brief = |to: precoord::AgentId| {
            let bytes = coordination.brief(to, &mut [0; ROOM]).unwrap().into();
            self.messages.insert_full((Party::Agent(to.index()), bytes)).0
        };
        let briefs = agents.map(brief).collect();
        let (is_changed, is_empty) =
            (is_changed || is_after_change, coordination.task_graph().task_count() == 0);
        let entry = self.lives.entry((image, is_changed, heard));
        let number = entry.index();
        entry.or_insert(Life { booted_from, actions, is_changed, is_empty, briefs });
        (number, late)
    }

    /// A change that names a task which has left is refused. Says whether it was made.
    fn change(&self, coordination: &mut Coordination) -> bool {
        match self.scenario.change {
            Change::Cancel(task) | Change::Move(task, _) => match self.scenario.cancels_at_once {
                true => coordination.retire(&[self.ids[task]]).is_ok(),
                false => coordination.cancel(&[self.ids[task]]).is_ok(),
            },
            Change::Link(before, after) => {
                let link = [Pair::new(self.ids[before], self.ids[after])];
                coordination.admit_tightening(Batch::new(&[], &link), |_| {}).is_ok()
            }
        }
    }

    pub(super) fn station_steps(
        &mut self,
        state: &State,
        agent: usize,
    ) -> Vec<(usize, StationStep)> {
        let board = state.stations[agent];
        let actions =
            [self.arrivals(state, Party::Agent(agent)), self.boards[board].work.clone()].concat();
        let step = |action| {
            let next = self
                .board_steps
                .get(&(board, action))
                .copied()
                .unwrap_or_else(|| self.act(board, action));
            self.board_steps.insert((board, action), next);
            let step = match action {
                Action::Start(id) => StationStep::Starts(self.task(id)),
                Action::End(id) => StationStep::Ends(self.task(id)),
                _ => StationStep::Other,
            };
            (next != board).then_some((next, step))
        };
        actions.into_iter().filter_map(step).collect()
    }

    fn act(&mut self, board: usize, action: Action) -> usize {
        let (Board { stored, live, .. }, memory) = (self.boards[board].clone(), &mut [0; ROOM]);
        let image = if action == Action::Reset { &stored } else { &live };
        let mut station = Station::boot(&[image], &[], memory).unwrap();
        match action {
            Action::Take(message) => _ = station.receive(&self.messages[message].1),
            Action::Start(task) => station.start(task).unwrap(),
            Action::End(task) => station.end(task).unwrap(),
            Action::Reset | Action::Change => {}
        }
        let stored = station.is_saved().then_some(stored);
        self.board(&mut station, stored)
    }

    /// Without an image that is still good, the station stores a new one.
    fn board(&mut self, station: &mut Station, stored: Option<Vec<u8>>) -> usize {
        let (live, buffer) = (station.save().unwrap().bytes.to_vec(), &mut [0; ROOM]);
        let stored = stored.unwrap_or(live.clone());
        let report = if self.scenario.has_short_reports {
            station.report(buffer)
        } else {
            station.full_report(buffer)
        };
        let mut messages = vec![(Party::Coordinator, report.unwrap().to_vec())];
        for peer in station.peers() {
            // A status is taken whatever its revision, and one without tasks is refused.
            let status = forgery::with_revision(station.status(peer, buffer).unwrap().into(), 0);
            if matches!(Message::read(&status), Ok(Message::Status(status)) if status.finished().count() > 0)
            {
                messages.push((Party::Agent(peer.index()), status));
            }
        }
        let messages =
            messages.into_iter().map(|message| self.messages.insert_full(message).0).collect();
        let work = station
            .startable()
            .map(Action::Start)
            .chain(station.running().map(Action::End))
            .collect();
        let entry = self.boards.entry([&stored, &live].map(|image| forgery::body(image).into()));
        let number = entry.index();
        entry.or_insert(Board {
            stored,
            live,
            revision: station.brief().edition().revision,
            work,
            messages,
        });
        number
    }
}

/// If a task that was leaving has left, admits it at another agent with the precedences that it had.
fn readmit(coordination: &mut Coordination, task: TaskId, target: usize, precedences: &[Pair]) {
    let is_there = |id| coordination.task_graph().agent_of(id).is_ok();
    if is_there(task) {
        return;
    }
    let now = |id| if id == task { Some(TaskId::in_batch(0)) } else { is_there(id).then_some(id) };
    let kept =
        precedences.iter().filter_map(|pair| Some(Pair::new(now(pair.before)?, now(pair.after)?)));
    let (owners, kept) = ([agent(target)], Vec::from_iter(kept));
    coordination.admit_tightening(Batch::new(&owners, &kept), |_| {}).unwrap();
}
