package launch

// Wheel asks for the wheel's live readout, or for one of the other things that the wheel command does.
type Wheel struct{ Calibrate, Check, JSON bool }
