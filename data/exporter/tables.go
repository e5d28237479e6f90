package exporter

import (
	"encoding/json"
	"strconv"
	"strings"
	"time"

	"tailgate/data"
	"tailgate/data/internal/layout"
	"tailgate/data/tidy"
	"tailgate/sim"
)

// sessionAttempt is an attempt with its session. Between phases the attempt is the zero one.
type sessionAttempt struct {
	session *data.Session
	attempt *data.Attempt
}

func (a sessionAttempt) key() sessionAttempt { return a }

type keyed interface{ key() sessionAttempt }

type (
	tickRow struct {
		sessionAttempt
		*data.Tick
	}
	frameRow struct {
		sessionAttempt
		data.Frame
	}
	eventRow struct {
		sessionAttempt
		data.Event
	}
	sessionRow struct {
		*data.Session
		protocolFile string
	}
	attemptRow struct {
		sessionAttempt
		flags []data.Flag // stored and counted
	}
	attributeRow struct {
		participant string
		data.Attribute
	}
	noteRow struct {
		participant string
		data.Note
	}
)

const (
	participantDescription = "The participant's ID"
	notRecorded            = "; 1.5 throughout where the protocol says along_road_only"
	inputAgeDescription    = "How old the wheel's reading was; empty without a wheel"
)

// keyedTable starts a table with the columns that name an attempt.
func keyedTable[Row keyed](file string, columns ...tidy.Column[Row]) tidy.Table[Row] {
	return tidy.Table[Row]{File: file, Columns: append([]tidy.Column[Row]{
		tidy.Text("participant", participantDescription, func(r Row) string { return r.key().session.Participant }),
		tidy.Text("condition", "The condition, or empty for none", func(r Row) string { return r.key().attempt.Condition }),
		tidy.Text("phase", "The phase's name, or empty between phases", func(r Row) string { return r.key().attempt.Phase }),
		tidy.Integer("attempt", "Which go at the phase, from 1", func(r Row) int { return r.key().attempt.Number }).
			When(func(r Row) bool { return r.key().attempt.ID != 0 }),
	}, columns...)}
}

// standing gives the columns by which an analysis picks its rows.
func standing[Row keyed](more ...tidy.Column[Row]) []tidy.Column[Row] {
	return append([]tidy.Column[Row]{
		tidy.Text("role", "familiarize, train, test or lap", func(r Row) string { return string(r.key().attempt.Role) }),
		tidy.Text("status", "complete, interrupted or running", func(r Row) string { return string(r.key().attempt.Status) }),
		tidy.Bool("used", "Whether this is the last complete attempt at the phase, the one that analyses use", func(r Row) bool { return r.key().attempt.Used }),
		tidy.Bool("excluded", "Whether the participant is left out of analyses", func(r Row) bool { return r.key().session.ExcludedBecause != "" }),
		tidy.Text("source", "wheel, keyboard, simulated or import", func(r Row) string { return string(r.key().attempt.Source) }),
	}, more...)
}

func measured(r tickRow) bool { return !r.Derived }
func hasRaw(r tickRow) bool   { return r.Raw.Present }

var ticksTable = keyedTable(layout.Ticks, standing(
	tidy.Integer("tick", "Steps of 1/60 s from the start of the phase's first maneuver", func(r tickRow) int { return r.State.Tick }),
	tidy.Number("time", "s", "Simulated time from the start of the phase's first maneuver", func(r tickRow) float64 { return r.State.TimeS() }),
	tidy.Text("maneuver", "What the leader is doing; for one with no script, a label given in hindsight", func(r tickRow) string { return r.attempt.Task.Maneuvers[r.State.Maneuver].Name }),
	tidy.Number("follower_x", "m", "The participant's position along the road", func(r tickRow) float64 { return r.State.Follower.XM }),
	tidy.Number("follower_y", "m", "The participant's position right of the centre line"+notRecorded, func(r tickRow) float64 { return r.State.Follower.YM }),
	tidy.Number("follower_speed", "m/s", "The participant's speed", func(r tickRow) float64 { return r.State.Follower.SpeedMps }),
	tidy.Number("follower_heading", "rad", "The participant's direction, positive to the right of the road's", func(r tickRow) float64 { return r.State.Follower.HeadingRad }),
	tidy.Number("follower_steer", "rad", "The angle of the road wheels, positive to the left", func(r tickRow) float64 { return r.State.Follower.SteerRad }),
	tidy.Number("leader_x", "m", "The leader's position along the road", func(r tickRow) float64 { return r.State.Leader.XM }),
	tidy.Number("leader_y", "m", "The leader's position right of the centre line"+notRecorded, func(r tickRow) float64 { return r.State.Leader.YM }),
	tidy.Number("leader_speed", "m/s", "The leader's speed along the road", func(r tickRow) float64 { return r.State.Leader.VxMps }),
	tidy.Number("leader_vy", "m/s", "The leader's speed to the right", func(r tickRow) float64 { return r.State.Leader.VyMps }),
	tidy.Number("leader_ay", "m/s^2", "The leader's acceleration to the right", func(r tickRow) float64 { return r.State.Leader.AyMps2 }),
	tidy.Number("x_rel", "m", "leader_x less follower_x; the bumpers touch at "+strconv.FormatFloat(sim.ContactXRelM, 'g', -1, 64), func(r tickRow) float64 { return r.State.XRelM() }),
	tidy.Number("wheel_rad", "rad", "The steering wheel's angle during the tick, positive to the right; derived where clock_s is empty", func(r tickRow) float64 { return r.Controls.WheelRad }),
	tidy.Number("throttle", "0 to 1", "The throttle during the tick; derived where clock_s is empty", func(r tickRow) float64 { return r.Controls.Throttle }),
	tidy.Number("brake", "0 to 1", "The brake during the tick; derived where clock_s is empty", func(r tickRow) float64 { return r.Controls.Brake }),
	tidy.Number("clock_s", "s", "The monotonic clock, which runs on through pauses; empty for imported positions", func(r tickRow) float64 { return r.ClockS }).When(measured),
	tidy.Number("input_age_s", "s", inputAgeDescription, func(r tickRow) float64 { return r.InputAgeS }).When(func(r tickRow) bool { return r.InputAgeS > 0 }),
	tidy.Integer("raw_wheel", "The wheel's axis before calibration; empty without a wheel", func(r tickRow) int { return r.Raw.Wheel }).When(hasRaw),
	tidy.Integer("raw_throttle", "The throttle's axis before calibration", func(r tickRow) int { return r.Raw.Throttle }).When(hasRaw),
	tidy.Integer("raw_brake", "The brake's axis before calibration", func(r tickRow) int { return r.Raw.Brake }).When(hasRaw),
	tidy.Number("cue", "0 to 1", "The chance on display, which is that the next maneuver is the cued one; empty for none", func(r tickRow) float64 { return r.State.Cue.Chance }).
		When(func(r tickRow) bool { return r.State.Cue.Shown }),
)...)

var framesTable = keyedTable(layout.Frames,
	tidy.Integer("tick", "The tick shown", func(r frameRow) int { return r.Tick }),
	tidy.Number("interval_s", "s", "Time since the picture before", func(r frameRow) float64 { return r.IntervalS }),
	tidy.Number("input_age_s", "s", inputAgeDescription, func(r frameRow) float64 { return r.InputAgeS }).When(func(r frameRow) bool { return r.InputAgeS > 0 }),
)

func isAnswer(r eventRow) bool { return r.Kind == data.EventAnswer }

var (
	questionColumn     = tidy.Text("question", "The name of the question answered", func(r eventRow) string { return r.Question })
	questionTextColumn = tidy.Text("question_text", "The question as it was shown", func(r eventRow) string { return r.QuestionText })
	valueColumn        = tidy.Number("value", "", "The choice itself if all choices are numbers, and otherwise its place from 1", func(r eventRow) float64 { return r.Value }).When(isAnswer)
)

var eventsTable = keyedTable(layout.Events,
	tidy.Text("kind", "What happened, such as maneuver, collision, off_road, pause, resume, stall, disconnect, write_failure or answer",
		func(r eventRow) string { return string(r.Kind) }),
	tidy.Integer("tick", "The tick at which it happened", func(r eventRow) int { return r.Tick }),
	tidy.Number("time", "s", "The same in simulated time", func(r eventRow) float64 { return sim.State{Tick: r.Tick}.TimeS() }),
	tidy.Number("clock_s", "s", "The monotonic clock; for imported positions, the same as time", func(r eventRow) float64 { return r.ClockS }),
	tidy.Text("detail", "The maneuver's name, the cause, or the answer as it was shown", func(r eventRow) string { return r.Detail }),
	questionColumn, questionTextColumn, valueColumn,
)

var answersTable = keyedTable(layout.Answers, questionColumn, questionTextColumn, valueColumn,
	tidy.Text("answer", "The answer as it was shown", func(r eventRow) string { return r.Detail }),
)

func flagNames(a attemptRow) string {
	names := make([]string, len(a.flags))
	for i, flag := range a.flags {
		names[i] = flag.Name
	}
	return strings.Join(names, " ")
}

func timed(a attemptRow) bool      { return a.attempt.Timing.Frames > 0 }
func hasRefresh(a attemptRow) bool { return a.attempt.Timing.RefreshPeriodS > 0 }

var attemptsTable = keyedTable(layout.Attempts, standing(
	tidy.Integer("ticks", "How many ticks were recorded", func(a attemptRow) int { return a.attempt.Ticks }),
	tidy.Text("script", "The leader's maneuvers, a letter each", func(a attemptRow) string { return a.attempt.Script }),
	tidy.Text("script_seed", "The seed of a drawn script", func(a attemptRow) string { return strconv.FormatUint(a.attempt.ScriptSeed, 10) }),
	tidy.Bool("script_seen_before", "Whether the participant had already met some of this script", func(a attemptRow) bool { return a.attempt.ScriptSeenBefore }),
	tidy.Bool("ghost_visible", "Whether a ghost was on screen", func(a attemptRow) bool { return len(a.attempt.Ghosts) > 0 }),
	tidy.Text("ghosts", "Those ghosts, as JSON", func(a attemptRow) string { return jsonList(a.attempt.Ghosts) }),
	tidy.Text("device", "The input device", func(a attemptRow) string { return a.attempt.Device }),
	tidy.Text("calibration", "Its calibration, as JSON", func(a attemptRow) string { return a.attempt.Calibration }),
	tidy.Text("version", "The program that recorded it", func(a attemptRow) string { return a.attempt.Version }),
	tidy.Text("started_at", "When it began or was first imported, in UTC", func(a attemptRow) string { return date(a.attempt.StartedAt) }),
	tidy.Number("refresh_period_s", "s", "The display's refresh period; empty without a window, or if the display reports none", func(a attemptRow) float64 { return a.attempt.Timing.RefreshPeriodS }).When(hasRefresh),
	tidy.Integer("frames", "Pictures shown; empty, like the next two, without a window or after a crash", func(a attemptRow) int { return a.attempt.Timing.Frames }).When(timed),
	tidy.Integer("dropped_frames", "Pictures that came late", func(a attemptRow) int { return a.attempt.Timing.DroppedFrames }).When(timed),
	tidy.Bool("poor_timing", "Whether timing was flagged as poor", func(a attemptRow) bool { return a.attempt.Timing.Poor }).When(timed),
	tidy.Number("render_scale", "0 to 1", "The scene's resolution over the window's; empty if unknown", func(a attemptRow) float64 { return a.attempt.Timing.RenderScale }).
		When(func(a attemptRow) bool { return a.attempt.Timing.RenderScale > 0 }),
	tidy.Text("flags", "The names of the attempt's quality flags, divided by spaces; empty for none", flagNames),
	tidy.Text("flag_details", "What was found and where, for the flags that say so, as JSON", func(a attemptRow) string { return jsonList(a.attempt.Flags) }),
)...)

var sessionsTable = tidy.Table[sessionRow]{File: layout.Sessions, Columns: []tidy.Column[sessionRow]{
	tidy.Text("participant", participantDescription, func(r sessionRow) string { return r.Participant }),
	tidy.Text("source", "wheel, keyboard, simulated or import, as the session began", func(r sessionRow) string { return string(r.Source) }),
	tidy.Text("driver", "The driver's name, such as sim:cautious", func(r sessionRow) string { return r.Driver }),
	tidy.Text("protocol_file", "The file in this folder that holds the session's protocol", func(r sessionRow) string { return r.protocolFile }),
	tidy.Text("seed", "The session's seed", func(r sessionRow) string { return strconv.FormatUint(r.Seed, 10) }),
	tidy.Text("conditions", "The conditions in the order driven, as JSON", func(r sessionRow) string { return jsonList(r.Conditions) }),
	tidy.Integer("order_row", "The row of the Latin square, from 0", func(r sessionRow) int { return r.OrderRow }),
	tidy.Text("version", "The program that began the session", func(r sessionRow) string { return r.Version }),
	tidy.Text("started_at", "When it began or was first imported, in UTC", func(r sessionRow) string { return date(r.StartedAt) }),
	tidy.Bool("finished", "Whether the protocol was driven to its end", func(r sessionRow) bool { return r.Finished }),
	tidy.Text("excluded_because", "Why the participant is left out of analyses, or empty", func(r sessionRow) string { return r.ExcludedBecause }),
	tidy.Text("identity", "What the session is known by in every study, under any ID", func(r sessionRow) string { return r.Identity }),
	tidy.Text("history", "What lets an import tell a newer ID, exclusion or attribute from an older one; leave it as it is", func(r sessionRow) string { return r.History }),
}}

var attributesTable = tidy.Table[attributeRow]{File: layout.Attributes, Columns: []tidy.Column[attributeRow]{
	tidy.Text("participant", participantDescription, func(r attributeRow) string { return r.participant }),
	tidy.Text("name", "The attribute, such as age", func(r attributeRow) string { return r.Name }),
	tidy.Text("value", "Its value, as text even if it is a number", func(r attributeRow) string { return r.Value }),
}}

var notesTable = tidy.Table[noteRow]{File: layout.Notes, Columns: []tidy.Column[noteRow]{
	tidy.Text("participant", participantDescription, func(r noteRow) string { return r.participant }),
	tidy.Text("written_at", "When it was written, in UTC", func(r noteRow) string { return date(r.WrittenAt) }),
	tidy.Text("text", "The note", func(r noteRow) string { return r.Text }),
}}

func date(t time.Time) string { return t.UTC().Format(time.RFC3339) }

func jsonList[Item string | data.Ghost | data.Flag](items []Item) string {
	if len(items) == 0 {
		return ""
	}
	text, _ := json.Marshal(items) // cannot fail for these types
	return string(text)
}
