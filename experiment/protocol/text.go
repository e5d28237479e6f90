package protocol

// Text is everything that a participant reads outside a phase's own title, instructions and questions.
type Text struct {
	BriefingTitle       string `json:"briefing_title"`
	Briefing            string `json:"briefing"`
	CueBriefing         string `json:"cue_briefing"` // {maneuver} is filled in
	CueCaption          string `json:"cue_caption"`  // {maneuver} and {percent} are filled in
	KeyboardControls    string `json:"keyboard_controls"`
	WheelControls       string `json:"wheel_controls"`
	KeyboardGoOn        string `json:"keyboard_go_on"`
	WheelGoOn           string `json:"wheel_go_on"`
	KeyboardChoose      string `json:"keyboard_choose"`
	WheelChoose         string `json:"wheel_choose"`
	KeyboardNumber      string `json:"keyboard_number"`
	WheelNumber         string `json:"wheel_number"`
	NumberRefused       string `json:"number_refused"` // {min}, {max} and {step} are filled in
	QuestionsTitle      string `json:"questions_title"`
	RestTitle           string `json:"rest_title"`
	Rest                string `json:"rest"`
	RestLeft            string `json:"rest_left"` // {seconds} is filled in
	DriveOptional       string `json:"drive_optional"`
	SkipOptional        string `json:"skip_optional"`
	Fitting             string `json:"fitting"`
	OwnGhost            string `json:"own_ghost"`
	Guarding            string `json:"guarding"` // {maneuver} is filled in
	Collision           string `json:"collision"`
	OffRoad             string `json:"off_road"`
	Overtaken           string `json:"overtaken"`
	PausedTitle         string `json:"paused_title"`
	Paused              string `json:"paused"`
	Stalled             string `json:"stalled"`
	UnpluggedTitle      string `json:"unplugged_title"`
	Unplugged           string `json:"unplugged"`
	CheckTitle          string `json:"check_title"`
	CheckThrottle       string `json:"check_throttle"`
	CheckBrake          string `json:"check_brake"`
	CheckSteering       string `json:"check_steering"`
	SaveFailedTitle     string `json:"save_failed_title"`
	SaveFailed          string `json:"save_failed"`
	EndTitle            string `json:"end_title"`
	End                 string `json:"end"`
	EndNo               string `json:"end_no"`
	EndYes              string `json:"end_yes"`
	ClosingTitle        string `json:"closing_title"`
	Closing             string `json:"closing"`
	Summary             string `json:"summary"` // {gap}, {time_gap}, {ghost_gap}, {ghost_error} and {law} are filled in
	SummaryNotFollowing string `json:"summary_not_following"`
	SummaryLaw          string `json:"summary_law"` // {percent} is filled in
	SummaryGap          string `json:"summary_gap"`
	SummaryYou          string `json:"summary_you"`
}
