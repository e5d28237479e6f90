package input

// Guidance is what to show of a calibration under way.
type Guidance struct {
	Title, Instruction string
	// Note says why the last try was not accepted.
	Note     string
	Choices  []string
	Selected int
	// Result is set once the calibration is complete.
	Result *Calibration
}

var buttonUses = [buttonCount]string{
	Confirm: "go on to the next screen", Back: "go back", Left: "move a choice to the left, such as the left paddle",
	Right: "move a choice to the right", Pause: "pause the drive",
}

// Guidance returns what to show now.
func (g *Guide) Guidance() Guidance {
	show := Guidance{Note: g.note, Selected: g.selected}
	switch g.step {
	case stepWake:
		show.Title = "Move everything"
		show.Instruction = "Turn the wheel a little each way, and press and release each pedal. On a pad, move the stick and the triggers.\n\n" +
			"Then centre the wheel, take your feet off, and press Enter or any button."
	case stepSteer:
		show.Title = "Steering"
		show.Instruction = "Turn the wheel a quarter turn to the right, so that its top points at three o'clock. On a pad, push the stick fully right.\n\n" +
			"Hold it there and press Enter or any button."
	case stepButtons:
		show.Title = "Button: " + g.button.String()
		show.Instruction = "Press the button that should " + buttonUses[g.button] + ". Enter passes over it."
	case stepKind:
		show.Title, show.Instruction = "Steering", "The steering reached the end of its travel. Which is it?"
		show.Choices = []string{"A stick", "A wheel"}
	case stepThrottle:
		show.Title, show.Instruction = "Accelerator", "Press the accelerator all the way down, then let it go."
	case stepBrake:
		show.Title, show.Instruction = "Brake", "Press the brake as hard as a participant comfortably could, then let it go."
	case stepOfferForce:
		show.Title = "Force feedback"
		show.Instruction = "The wheel will turn itself gently, a little each way, to show which way its motor works. Centre it, start the test, and take your hands off."
		show.Choices = []string{"Test the force", "Skip"}
	case stepForce:
		show.Title, show.Instruction = "Hands off", "Leave the wheel near its centre and do not touch it."
	case stepDone:
		result := g.calibration
		show.Title, show.Result = "Calibrated", &result
	}
	return show
}
