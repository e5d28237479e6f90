package protocol

const preamble = `A tailgate protocol. Any key may be left out, and then has its value in the protocol "study".
Check a file with: tailgate protocol FILE
Use it with:       tailgate run ID --protocol FILE`

const questionExample = `To ask for a rating after a phase, or to show a ghost in it, add below that phase:

[[phases.questions]]
name = "risk"
text = "How risky did that drive feel?"
choices = ["1", "2", "3", "4", "5"]
low_label = "not at all"
high_label = "very"

[[phases.ghosts]]
participant = "p01"`

const attributeExample = `To ask before the first phase, and keep each answer as an attribute of the participant:

[[questions]]
name = "age"
text = "How old are you?"
min = 18
max = 99

[[questions]]
name = "licence"
text = "Do you hold a driving licence?"
choices = ["no", "yes"]`

const conditionExample = `To compare conditions, name them and say what each changes:

[[conditions]]
name = "dark"

[[conditions]]
name = "lit"
view.brake_lights = true`

// explanations are the comments of a printed protocol, by key.
var explanations = map[string]string{
	"name":        "Stored with each session.",
	"countdown_s": "Seconds counted down before a phase starts or goes on.",
	"summary":     "End with a screen that sets the participant's gap beside their ghost's, in the test phase.",
	"design":      `With conditions: each participant drives them all ("within") or one of them ("between").`,
	"design_seed": `Shuffles the blocks by which "between" assigns conditions.`,

	"markers":     "Markers of phase, maneuver and collision for EEG or eye-tracking recorders.",
	"markers.udp": `Where to send them, such as "127.0.0.1:5005". Empty sends none.`,

	"task":                   "How the cars move.",
	"task.maneuver_steps":    "The length of a maneuver, in steps of 0.1 s.",
	"task.warm_up_maneuvers": "Maneuvers at the start of each phase that are driven but not analysed.",
	"task.speed_floor_mps":   "At or below this speed the leader's next maneuver is to accelerate.",
	"task.speed_ceiling_mps": "At or above this speed the leader's next maneuver is to brake. 0 sets no ceiling.",
	"task.cued_maneuver": `A maneuver, such as "brake", whose true chance is shown before each one. The others share the rest in proportion.
Each participant then gets their own draw of cues and maneuvers, so phases have a duration_s and no script.`,
	"task.cue_chances":                "The chances shown, each as often as the others, such as [0, 0.15, 0.85, 1].",
	"task.unscripted":                 "Marks a recording from a real road, whose leader had no script. Such a protocol cannot be driven.",
	"task.along_road_only":            "Marks a recording with no positions across the road. Such a protocol cannot be driven.",
	"task.start_speed_mps":            "Both cars start at this speed.",
	"task.start_x_rel_m":              "How far ahead the leader starts. The bumpers touch at 2.5.",
	"task.maneuvers":                  "What the leader may do. The probabilities add up to 1.",
	"task.maneuvers.letter":           "Stands for the maneuver in a written script.",
	"task.maneuvers.probability":      "Used to draw scripts from a seed, and as the risk-neutral model's belief.",
	"task.maneuvers.peak_accel_mps2":  "The height of a parabolic pulse of acceleration; negative brakes.",
	"task.maneuvers.swaps_lane":       "Whether the leader moves to the other lane.",
	"task.vehicle":                    "How wheel and pedals move the participant's car.",
	"task.vehicle.steering_ratio":     "The steering wheel's angle over the road wheels'.",
	"task.vehicle.full_throttle_mps2": "Acceleration with the throttle floored, the brake floored, and neither pressed.",

	"view":                 "What the participant sees. Each of these changes how people drive.",
	"view.camera":          `"driver", "chase" or "top".`,
	"view.screen_width_cm": "With both set, the field of view is the one that the picture really fills. 0 keeps the camera's own.",
	"view.render_scale":    "The scene's resolution over the window's, from 0.25 to 1. 0 measures the machine and chooses.",
	"view.photodiode":      "A corner patch that flips between black and white as each maneuver begins.",

	"force":          "The wheel's force feedback.",
	"force.strength": "From 0 (none) to 1 (the designed feel).",

	"sound":        "Engine, wind, the road's edge and collisions.",
	"sound.volume": "From 0 (silent) to 1. Above 0 a session needs an audio device.",

	"model":                 `How models are fitted. 0, "", [] and false leave each model its own default.`,
	"model.horizon":         "Stages planned ahead.",
	"model.library_sizes":   "Actions at each stage, such as [15, 5].",
	"model.segment_steps":   "The length of an action, in steps of 0.1 s.",
	"model.react_steps":     "Steps after a maneuver begins until the driver knows which it is.",
	"model.learn_react":     "Estimate react_steps from the train phase.",
	"model.envelope":        `"box", "cvar" or "normals".`,
	"model.normals":         `For the envelope "normals": its faces' outward normals, with one entry a maneuver.`,
	"model.softmin":         `"boltzmann" or "logsumexp".`,
	"model.jerk":            `"absolute" or "squared".`,
	"model.beta":            "A fixed inverse temperature.",
	"model.fit_beta":        "Fit the inverse temperature.",
	"model.memory_limit_mb": "The largest planning tree that one fit may allocate.",

	"text":                   "Everything the participant reads, apart from each phase's own text. A blank line starts a paragraph.",
	"text.cue_briefing":      "In a cued task this follows the briefing. {maneuver} is filled in.",
	"text.cue_caption":       "Stands beside the cue in a familiarize phase. {percent} and {maneuver} are filled in.",
	"text.keyboard_controls": "{W}, {A}, {S}, {D} and {P} become the names of those keys in the keyboard's layout.",
	"text.number_refused":    "Shown after a typed number that a question does not allow. {min}, {max} and {step} are filled in.",
	"text.summary":           "For the closing summary. {gap}, {ghost_gap} and {ghost_error} become metres, and {time_gap} seconds.",
	"text.summary_law":       "Takes the place of {law} if a feedback law has a share in the ghost's driving. {percent} is filled in.",
	"text.rest_left":         "{seconds} is filled in.",
	"text.guarding":          "Shown with a ghost in predict mode. {maneuver} is filled in.",
	"text.collision":         "Notices shown during a phase. Empty shows none.",

	"questions": "Asked before the first phase. Each answer is kept as an attribute of the participant, under the question's name.",

	"phases":      "The phases, in order.",
	"phases.role": `"familiarize", "train" (fitted; several are pooled), "test" (scored) or "lap".`,
	"phases.script": `The leader's maneuvers, one letter each. Add duration_s to drive only the first seconds of them,
or replace this key with seed and duration_s to draw them from the probabilities.`,
	"phases.seed":               "Draws the leader's script, the same for every participant unless the task is cued. A written script may replace it.",
	"phases.duration_s":         "Rounded up to whole maneuvers.",
	"phases.rest_s":             "The shortest rest before the phase, unless it is the first.",
	"phases.optional":           "Whether the participant may skip it.",
	"phases.once":               "With conditions: drive it once, before or after them all, and not in each.",
	"phases.ghost_mode":         `"free" (ghosts drive on their own) or "predict" (they show likely paths from the driver's state).`,
	"phases.ghosts":             "Ghosts shown in this phase. With neither participant nor file, the driver's own.",
	"phases.ghosts.participant": "ID or ID:condition, in the same database.",
	"phases.ghosts.file":        "A model file written by tailgate export.",
	"phases.questions":          "Asked after the phase.",

	"conditions": `Each condition repeats the phases with its own changes to task, view, force, sound, model, text or phases.
Within participants, their order follows a balanced Latin square.`,
}
