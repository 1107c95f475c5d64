//! The headers that are known, in lower case and without punctuation, the most telling first.
//!
//! Stored solutions depend on which column wins, so a new header goes last in its list, or into a
//! list that is looked at later.

pub(super) const AGENT: &str = "agent department dept orggroup machine unit ward workcenter \
    workcentre workstation station group resource orgresource owner";
/// None of these outranks another.
pub(super) const FURTHER_AGENT: &str = "team crew resources resourcenames assignee assignees \
    assignedto employee responsible performer performedby worker operator staff person contractor \
    workcell equipment orgrole";
/// Just as often a unit of measure, or a group of products.
pub(super) const VAGUE_AGENT: &str = "unit group";
pub(super) const PLACE: &str = "ward workcenter workcentre workstation station workcell";

pub(super) const TASK: &str = "task id name activity operation issuekey key";
/// Tried only if the links name nothing under the headers above.
pub(super) const FURTHER_TASK: &str = "uniqueid uid issue ticket code activitycode taskcode ref \
    item no nr number row line wbs wbscode outlinenumber op step summary title description";
pub(super) const TASK_LABEL: &str = "taskname activityname name task activity operation summary \
    title label taskdescription description";
pub(super) const ACTIVITY: &str = "activityname activity conceptname taskname task operationname \
    operation event action handling procedure process label description";

/// With a task and an agent, these always make a task table.
pub(super) const AFTER: &str = "after predecessors predecessor dependson dependencies waitsfor \
    requires";
pub(super) const FURTHER_AFTER: &str = "blockedby isblockedby inwardissuelinkblocks \
    immediatepredecessors immediatepredecessor predecessorids pred preds precededby depends \
    dependency dependenton deps prerequisites prerequisite prereqs prereq follows waitingfor \
    waitingon waitson needs predecessordetails";
pub(super) const BEFORE: &str = "successors successor successorids outwardissuelinkblocks blocks \
    blocking precedes successordetails";
/// Parts of headers that suggest links, without saying which way they run.
pub(super) const LINK_HINTS: &str = "pred preced succ depend block after before follow wait requir \
    prereq previous next upstream downstream link parents";
/// Parts of headers over names of tasks that say nothing of order.
pub(super) const NO_LINK_HINTS: &str = "relate clone duplicate epic subtask seealso children";

pub(super) const CASE: &str =
    "case caseconceptname patient job workorder trace order productionorder";
pub(super) const STEP: &str = "step sequence seq position";
pub(super) const TIMESTAMP: &str = "timestamp timetimestamp completetimestamp datetime eventtime \
    starttimestamp endtimestamp";
pub(super) const DATE: &str = "date startdate eventdate";
pub(super) const TIME: &str = "time starttime start completetime endtime end";
/// Parts of a date that have a column each, the weightiest first.
pub(super) const DAY_PARTS: &str = "year month week day dayofmonth dayofyear weekday dayofweek";
pub(super) const CLOCK_PARTS: &str = "hour hourofday minute";
pub(super) const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
pub(super) const MONTHS: &str = "january february march april may june july august september \
    october november december";
/// Parts of headers under which 0:30 says how long, and not when.
pub(super) const LENGTH_HINTS: &str = "dur proc setup run";
/// Headers that suggest an order if their cells are numbers.
pub(super) const FURTHER_STEP: &str = "operation op oper activity task stage phase rank visit stop \
    routing routingstep processstep opstep opseq operationsequence operationorder operationindex \
    opindex steporder stepindex sortorder eventorder pos";
/// Parts of headers over numbers that neither name nor order tasks.
pub(super) const MEASURE_HINTS: &str = "quantity qty duration time hour minute day priority cost \
    price weight amount count level point percent size score severity risk effort estimate slack \
    float lag sprint";

pub(super) const LIFECYCLE: &str = "lifecycletransition lifecycle transition";
pub(super) const OUTLINE_LEVEL: &str = "outlinelevel indentlevel indent wbslevel";
pub(super) const OUTLINE_CODE: &str = "outlinenumber wbs wbscode";
pub(super) const PARENT: &str = "parent parenttask parentkey";
