//! The headers that are known, in lower case and without punctuation, the most telling first.
//!
//! Stored solutions depend on which column wins, so a new header goes last in its list, or into a
//! list that is looked at later.

pub(crate) const AGENT: &str = "agent department dept orggroup machine unit ward workcenter \
    workcentre workstation station group resource orgresource owner";
/// None of these outranks another.
pub(crate) const FURTHER_AGENT: &str = "team crew resources resourcenames assignee assignees \
    assignedto employee responsible performer performedby worker operator staff person contractor \
    workcell equipment orgrole";
/// Often only who made the entry, so it counts where no other header does.
pub(crate) const LAST_AGENT: &str = "user";
/// Just as often a unit of measure, or a group of products.
pub(crate) const VAGUE_AGENT: &str = "unit group";
/// Words of headers over what describes a row, and so is neither its agent nor its case.
pub(crate) const DESCRIPTIONS: &str = "status priority progress complete percent note comment remark description \
    duration cost budget length weight quantity qty price amount estimate critical milestone slack";
pub(crate) const PLACE: &str = "ward workcenter workcentre workstation station workcell";

pub(crate) const TASK: &str = "task id name activity operation issuekey key";
/// Tried only if the links name nothing under the headers above.
pub(crate) const FURTHER_TASK: &str = "uniqueid uid issue ticket code activitycode taskcode ref \
    item no nr number row line wbs wbscode outlinenumber op step summary title description";
pub(crate) const TASK_LABEL: &str = "taskname activityname name task activity operation summary \
    title label taskdescription description";
pub(crate) const ACTIVITY: &str = "activityname activity conceptname taskname task operationname \
    operation event action handling procedure process label description activityen";

/// With a task and an agent, these always make a task table.
pub(crate) const AFTER: &str = "after predecessors predecessor dependson dependencies waitsfor \
    requires";
pub(crate) const FURTHER_AFTER: &str = "blockedby isblockedby inwardissuelinkblocks \
    immediatepredecessors immediatepredecessor predecessorids pred preds precededby depends \
    dependency dependenton deps prerequisites prerequisite prereqs prereq follows waitingfor \
    waitingon waitson needs predecessordetails blockedbydependencies";
pub(crate) const BEFORE: &str = "successors successor successorids outwardissuelinkblocks blocks \
    blocking precedes successordetails blockingdependencies";
/// Parts of headers that suggest links, without saying which way they run.
pub(crate) const LINK_HINTS: &str = "pred preced succ depend block after before follow wait requir \
    prereq previous next upstream downstream link parents";
/// Jira's headers over names of tasks that say nothing of order.
pub(crate) const RELATIVES: &str = "epiclink customfieldepiclink subtasks inwardissuelinkrelates \
    outwardissuelinkrelates inwardissuelinkcloners outwardissuelinkcloners \
    inwardissuelinkduplicate outwardissuelinkduplicate";

pub(crate) const CASE: &str =
    "case caseconceptname patient job workorder trace order productionorder casekey";
pub(crate) const STEP: &str = "step sequence seq position";
pub(crate) const TIMESTAMP: &str = "timestamp timetimestamp completetimestamp datetime eventtime \
    starttimestamp endtimestamp";
pub(crate) const DATE: &str = "date startdate eventdate";
pub(crate) const TIME: &str = "time starttime start completetime endtime end";
/// Parts of a date that have a column each, the weightiest first.
pub(crate) const DAY_PARTS: &str = "year month week day dayofmonth dayofyear weekday dayofweek";
pub(crate) const CLOCK_PARTS: &str = "hour hourofday minute";
pub(crate) const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
pub(crate) const MONTHS: &str = "january february march april may june july august september \
    october november december";
pub(crate) const DURATION: &str =
    "duration processingtime processtime proctime servicetime runtime dur";
/// Parts of headers over amounts that may say how long.
pub(crate) const LENGTH_HINTS: &str =
    "dur time hour minute second days hrs mins effort estimate setup labo run dauer";
/// Whole headers under which 0:30 says how long, and not when.
pub(crate) const LENGTHS: &str = "duration dur processing processingtime processtime proctime servicetime \
    runtime run setup setuptime";
/// Beside links, these are taken for their lags. A unit may follow.
pub(crate) const LAG: &str = "lagtime timelag lags lag";
/// Parts of headers over times that a promise must not leave out unasked.
pub(crate) const LAG_HINTS: &str =
    "lag timelag transporttime transfertime movetime dryingtime curingtime curetime coolingtime";
pub(crate) const SETUP_HINTS: &str = "setup changeover rüst ruest";
pub(crate) const QUANTITY_HINTS: &str = "qty orderqty quantity lotsize batchsize menge";
pub(crate) const START: &str =
    "starttimestamp starttime start started begin startdate startedat begintime startdatetime";
pub(crate) const END: &str = "completetimestamp endtimestamp completetime endtime finishtime end finish \
    complete completed enddate finishdate completiontime completiontimestamp completiondate \
    completion completedat ended endedat finished finishedat stop stoptime enddatetime";
pub(crate) const START_HINTS: &str = "start begin";
pub(crate) const END_HINTS: &str = "end complet finish stop";
/// Headers that suggest an order if their cells are numbers.
pub(crate) const FURTHER_STEP: &str = "operation op oper activity task stage phase rank visit stop \
    routing routingstep processstep opstep opseq operationsequence operationorder operationindex \
    opindex steporder stepindex sortorder eventorder pos";
/// It settles the ties of a timestamp.
pub(crate) const TIE_BREAK: &str = "sorting";
/// Whole headers over numbers that neither name nor order tasks.
pub(crate) const MEASURES: &str = "quantity qty duration time hours minutes days priority cost price weight amount \
    count level points storypoints percent size score severity risk effort estimate slack totalslack float \
    totalfloat lag sprint";

pub(crate) const LIFECYCLE: &str = "lifecycletransition lifecycle transition";
pub(crate) const OUTLINE_LEVEL: &str = "outlinelevel indentlevel indent wbslevel";
pub(crate) const OUTLINE_CODE: &str = "outlinenumber wbs wbscode";
pub(crate) const PARENT: &str = "parent parenttask parentkey";
