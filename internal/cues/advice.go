package cues

// What the terminal and the report tell a reader beside the verdicts. The shares are those of docs/risk.md.
const (
	// HowToRead explains a result's two numbers.
	HowToRead = "The effect is the change in acceleration before a maneuver, from a chance of 0 to one of 1.\n" +
		"Caution is 0 for someone who weighs outcomes by their chances, and 1 for someone who treats any doubt alike.\n" +
		"Misjudging the odds shown toward the middle looks the same as caution."
	// WithoutCues belongs beside every verdict on driving that had none.
	WithoutCues = "Without cues, a better fit of an envelope does not show an attitude to risk.\n" +
		"Simulated drivers who only react get that result too: 5 to 17 % of the kinds tried, in five minutes. Other kinds may get it more often.\n" +
		"The protocol cued can tell more."
	// PooledWithoutCues belongs beside every pooled verdict on such driving.
	PooledWithoutCues = "Pooling adds up small misfits, so a study of drivers who only react gets a better fit more often still."
)
