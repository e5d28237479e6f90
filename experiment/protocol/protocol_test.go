package protocol

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"tailgate/sim"
)

func parsed(t *testing.T, text string) *Protocol {
	t.Helper()
	p, err := Parse("lab.toml", text)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func loaded(t *testing.T, nameOrFile string) *Protocol {
	t.Helper()
	p, err := Load(nameOrFile)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

const withConditions = `
markers.udp = "127.0.0.1:5005"
questions = [{name = "years", text = "Jahre?", min = 0, max = 2.5, step = 0.5}, {name = "mood", text = "?"}]
[text]
briefing = "Folgen Sie dem \"Wagen\".\n\nGrüße \\ \t\r"
[model]
library_sizes = [9, 3]
normals = [[1, 0, 0, 0], [0, -0.5, 1, 0]]
[[phases]]
role = "familiarize"
[[phases]]
name = "block 1"
role = "train"
duration_s = 30
[[phases]]
name = "block 2"
role = "train"
duration_s = 31
[[phases.questions]]
text = "Wie riskant?"
[[phases]]
role = "test"
script = "CAB s"
[[phases]]
role = "lap"
ghosts = []
once = true
[[conditions]]
name = "plain"
[[conditions]]
name = "lit"
view.brake_lights = true
sound.volume = 0.5
task.vehicle.coast_mps2 = -0.4
phases = [{name = "block 2", questions = [], seed = 0}, {name = "test", ghosts = [{participant = "p1"}]}]
[[conditions]]
name = "braking"
model.library_sizes = []
task.maneuver_steps = 10
task.maneuvers = [{name = "cruise", probability = 0}, {name = "accelerate"}, {name = "brake", probability = 0.6}, {name = "swap"}]
`

func TestTheDefaultIsTheStudy(t *testing.T) {
	p := loaded(t, Default)
	if !reflect.DeepEqual(p.Task, sim.StudyTask()) {
		t.Errorf("task %+v", p.Task)
	}
	var got []string
	for _, phase := range p.Phases {
		got = append(got, fmt.Sprint(phase.Name, " ", phase.DurationS, " ", phase.Optional, " ", len(phase.Ghosts)))
	}
	if want := []string{"familiarize 60 false 0", "train 90 false 0", "test 90 false 0", "lap 45 true 1"}; !slices.Equal(got, want) {
		t.Errorf("phases %q, want %q", got, want)
	}
	for name, want := range map[string]string{
		"train": "cbcsabbacccbacbaacbaacccaccsscccbbaacabscbaacasababaccccsbaa",
		"test":  "bcbbaccbacbaaababaabaaabaabababaaacacbcbaacbabaaacacbcassabc",
	} {
		phase, _ := p.Phase(name)
		if got := p.Task.FormatScript(p.Script(phase)); got != want {
			t.Errorf("%s script %s", name, got)
		}
	}
	if empty := parsed(t, ""); !reflect.DeepEqual(empty.Settings, p.Settings) || empty.Name != "lab" {
		t.Errorf("an empty file gives %+v", empty)
	}
}

func TestPrintedProtocolsReadBackTheSame(t *testing.T) {
	all := []*Protocol{parsed(t, withConditions)}
	for _, name := range Names() {
		p := loaded(t, name)
		if warnings := p.Warnings(); len(warnings) > 0 || p.Name != name {
			t.Errorf("%s is called %q and warns %q", name, p.Name, warnings)
		}
		all = append(all, p)
	}
	for _, p := range all {
		if again := parsed(t, p.TOML()); !reflect.DeepEqual(again, p) {
			t.Errorf("%s\nreads back as\n%s", p.TOML(), again.TOML())
		}
	}
}

func TestThePrintedExamplesWorkWhenUncommented(t *testing.T) {
	_, question, _ := strings.Cut(questionExample, "\n")
	_, conditions, _ := strings.Cut(conditionExample, "\n")
	_, attributes, _ := strings.Cut(attributeExample, "\n")
	p := parsed(t, loaded(t, Default).TOML()+question+"\n"+attributes+"\n"+conditions)
	if lap, _ := p.Conditions[1].Phase("lap"); len(lap.Questions) != 1 || len(lap.Ghosts) != 2 || !p.Conditions[1].View.BrakeLights || len(p.Questions) != 2 {
		t.Errorf("got %+v", p.Conditions[1])
	}
}

func TestConditionsChangeOnlyWhatTheyName(t *testing.T) {
	p := parsed(t, withConditions)
	lit, _ := p.For("lit")
	braking, _ := p.For("braking")
	if !lit.View.BrakeLights || lit.View.Camera != p.View.Camera || p.View.BrakeLights || lit.Task.Vehicle.SteeringRatio != 15 {
		t.Errorf("lit: %+v %+v", lit.View, lit.Task)
	}
	if brake := braking.Task.Maneuvers[2]; brake.Probability != 0.6 || brake.PeakAccelMps2 != -5.5 || p.Task.Maneuvers[2].Probability != 0.3 {
		t.Errorf("brake: %+v", brake)
	}
	if letters := braking.Task.FormatScript(braking.Script(braking.Phases[0])); len(letters) != 30 || strings.Contains(letters, "c") {
		t.Errorf("with other probabilities the script must be drawn from them, got %s", letters)
	}
	first, second := p.Phases[1], p.Phases[2]
	if first.Script != "cbcsabbacccbacbaacba" || second.Script != "" || second.DurationS != 31.5 || len(second.Questions[0].Choices) != 7 {
		t.Errorf("blocks %+v and %+v", first, second)
	}
	var got []string
	for _, drive := range p.Schedule([]string{"lit", "plain"}) {
		got = append(got, drive.Condition+":"+drive.Phase.Name)
	}
	if want := ":familiarize,lit:block 1,lit:block 2,lit:test,plain:block 1,plain:block 2,plain:test,:lap"; strings.Join(got, ",") != want {
		t.Errorf("schedule %q", got)
	}
}

func TestOrdersBalancePlacesAndNeighbours(t *testing.T) {
	for n := 1; n <= 7; n++ {
		p := &Protocol{}
		for i := range n {
			p.Conditions = append(p.Conditions, Condition{Name: fmt.Sprint(i)})
		}
		rows, counts := p.Orders(), map[string]int{}
		for _, row := range rows {
			for place, name := range row {
				counts[fmt.Sprint(name, " at ", place)]++
				if place > 0 {
					counts[name+" after "+row[place-1]]++
				}
			}
		}
		if len(counts) != n*n+n*(n-1) {
			t.Errorf("%d conditions: only %v", n, counts)
		}
		for what, count := range counts {
			if count != len(rows)/n {
				t.Errorf("%d conditions: %s %d times in %d rows", n, what, count, len(rows))
			}
		}
	}
}

func TestMistakesNameTheirLineAndKey(t *testing.T) {
	for text, want := range map[string]string{
		"[view]\n\nbrake_light = true":                                          `line 3: view.brake_light: no such key; the nearest is "brake_lights"`,
		"[[phases]]\nrole='train'\n[[phases]]\nrole='test'\nduration=3":         `line 5: phases.duration: no such key; the nearest is "duration_s"`,
		"[veiw]\ncamera='top'":                                                  `line 1: veiw: no such key; the nearest is "view"`,
		"[task]\ncamera='top'":                                                  "line 2: task.camera: no such key here; it belongs under [view]",
		"[view]\ncamera='chace'":                                                `line 2: view.camera: "chace" is not one of ["driver" "chase" "top"]; the nearest is "chase"`,
		"\n[task.vehicle]\ncoast_mps2 = 3":                                      "line 3: task.vehicle.coast_mps2: 3 is out of range",
		"[[task.maneuvers]]\nname='cruise'\n[[task.maneuvers]]\nname='x'":       "line 3: task.maneuvers.letter",
		"\n[[task.maneuvers]]\nname='cruise'":                                   "line 2: task.maneuvers: the probabilities add up to 0.3",
		"[model]\nhorizon = 1.5":                                                "line 2: model.horizon: give a whole number",
		"[model]\nsoftmin = 'x'":                                                "line 2: model.softmin",
		"[force]\nstrength = nan":                                               "line 2: force.strength: give a finite number",
		"[force]\nstrength = 0,5":                                               "line 2: `strength = 0,5` is not valid TOML",
		"name='a'\nname='b'":                                                    "line 2: `name='b'` is not valid TOML",
		"[view]\nspeedometer = 'yes'":                                           "line 2: view.speedometer: give true or false",
		"[view]\nscreen_width_cm = 60":                                          "line 2: view.screen_width_cm: the field of view needs",
		"[phases]\nrole='train'":                                                "line 1: phases: this is a list of tables",
		"phases = []":                                                           "line 1: phases: there are none",
		"[[phases]]\nname='warm'":                                               "line 1: phases.role: the phase has no role",
		"[[phases]]\nrole='train'\nscript='cax'":                                "line 3: phases.script: maneuver 3 is 'x'",
		"[[phases]]\nrole='train'\nscript='ca'\nduration_s=9":                   "line 4: phases.duration_s: the script lasts only 3 s",
		"[[phases]]\nrole='train'\nscript='ca'\nseed=9":                         "line 4: phases.seed: a script is either",
		"[[phases]]\nrole='train'\nduration_s=1e9":                              "line 3: phases.duration_s: 1e+09 is out of range",
		"[[phases]]\nrole='train'\n[[phases]]\nrole='train'":                    `line 3: phases.name: "train" is used twice`,
		"[[phases]]\nrole='lap'":                                                "line 1: phases.ghosts: the driver's own ghost needs an earlier train phase",
		"phases = [\n{role='train'},\n{role='test', questions=[\n{name='x'}]}]": "line 4: phases.questions.text",
		"[[phases]]\nrole='test'\n[[phases.ghosts]]\nmodel='paper_rs'":          `line 4: phases.ghosts.model: "paper_rs" is not one of`,
		"task = {cued_maneuver='brake', cue_chances=[0,1]}\n[[phases]]\nrole='train'\nscript='ca'": "line 4: phases.script: in a cued task",
		"[task]\ncued_maneuver='brake'\ncue_chances=[15]":                                          "line 3: task.cue_chances: give each chance from 0 to 1",
		"design='between'": `line 1: design: "between" gives each participant one`,
		"sound.volume=50":  "line 1: sound.volume: 50 is out of range",
		"[[conditions]]\nname='a'\nview.render_scale=0.5":                                           "line 3: conditions.view.render_scale: this holds for the whole session",
		"[[questions]]\nname='age'\ntext='?'\nmin=18":                                               "line 1: questions.max: a number needs both limits",
		"[[questions]]\nname='age'\ntext='?'\nmax=9\nchoices=['a','b']":                             "line 5: questions.choices: a question asks for a choice or",
		"[[questions]]\nname='a b'\ntext='?'\n[[questions]]\nname='A_b'\ntext='?'":                  `line 5: questions.name: "A_b" is used twice`,
		"[[questions]]\nname='condition'\ntext='?'":                                                 `line 2: questions.name: "condition" cannot name`,
		"[markers]\nudp='5005'":                                                                     "line 2: markers.udp",
		"[[conditions]]\nname='a:b'":                                                                "line 2: conditions.name",
		"[[conditions]]\nname='a'\n[[conditions]]\nname='b'\n[conditions.task]\nstart_speed_mps=-1": "line 6: conditions.task.start_speed_mps",
		"[[conditions]]\nname='a'\n[[conditions.phases]]\nname='tset'":                              `line 4: conditions.phases.name: "tset" is not one of`,
	} {
		if _, err := Parse("lab.toml", text); err == nil || !strings.Contains(err.Error(), "lab.toml, "+want) {
			t.Errorf("%q\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestHugeAndEmptyFilesAreRefused(t *testing.T) {
	var many strings.Builder
	for i := range 10 * maxKeys {
		fmt.Fprintf(&many, "k%d = 1\n", i)
	}
	for text, want := range map[string]string{
		many.String(): "line 20001: a protocol has at most", strings.Repeat("a.", 100_000) + "a = 1": "line 1: a protocol has at most",
		"a = [" + strings.Repeat("0,", 1_000_000) + "]": "1000001 commas, points and brackets", "\ufeff": "is empty",
	} {
		path := filepath.Join(t.TempDir(), "lab.toml")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Load(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestNewProbabilitiesWithAnOldScriptAreWarnedOf(t *testing.T) {
	edited := strings.Replace(strings.Replace(loaded(t, Default).TOML(), "probability = 0.3", "probability = 0.2", 1), "probability = 0.1", "probability = 0.2", 1)
	if got := parsed(t, edited).Warnings(); len(got) != 2 || !strings.Contains(got[0], "keeps its written script") {
		t.Errorf("got %q", got)
	}
}

func TestATrainPhaseTooShortToFitIsWarnedOf(t *testing.T) {
	for duration, want := range map[int]string{9: "leaves nothing to analyse", 15: "(3 of at least 10 segments)"} {
		got := parsed(t, fmt.Sprintf("phases = [{role = 'train', duration_s = %d}, {role = 'test'}]", duration)).Warnings()
		if len(got) != 1 || !strings.Contains(got[0], want) {
			t.Errorf("%d s: got %q", duration, got)
		}
	}
}

func TestScriptsAndCuesThatDefeatTheAnalysisAreWarnedOf(t *testing.T) {
	const cued = "task.cued_maneuver = 'brake'\n"
	for text, want := range map[string]string{
		"phases = [{role = 'train', seed = 4}, {role = 'test', seed = 4, duration_s = 30}]":                              "have the same script",
		cued + "task.cue_chances = [0, 0.15, 0.85, 1]\nphases = [{role = 'train', seed = 4}, {role = 'test', seed = 4}]": "",
		cued + "task.cue_chances = [0, 1, 0.5, 1]":                                                                       "has 3 different chances",
		cued + "task.cue_chances = [0, 0.01, 0.02, 0.1]":                                                                 "can run away",
		cued + "task.cue_chances = [0, 0.01, 0.02, 0.1]\ntask.speed_ceiling_mps = 50":                                    "",
	} {
		p := parsed(t, text)
		if got := p.Warnings(); len(got) != min(len(want), 1) || !strings.Contains(fmt.Sprint(got), want) {
			t.Errorf("%s\n got %q\nwant %q", text, got, want)
		}
		if !reflect.DeepEqual(parsed(t, p.TOML()), p) || strings.Contains(p.TOML(), "unscripted") {
			t.Errorf("%s is printed as\n%s", text, p.TOML())
		}
	}
}

func TestANumberIsAllowedOnlyOnAStepWithinTheLimits(t *testing.T) {
	q := parsed(t, "questions = [{name = 'x', text = '?', min = -0.3, max = 0.3, step = 0.1}]").Questions[0]
	for typed, want := range map[string]string{"-0.3": "-0.3", "0": "0", "0,30": "0.3", ".1": "0.1", "0.15": "", "0.4": "", "nan": "", "inf": "", "": ""} {
		got := ""
		if place, allowed := q.Place(typed); allowed {
			got = q.Answer(place)
		}
		if got != want {
			t.Errorf("%q gives %q, want %q", typed, got, want)
		}
	}
	if _, allowed := (Question{Max: 50_000, Step: 1}).Place("12,000"); allowed {
		t.Error("12,000 was taken for 12")
	}
}

func TestFilesFromNotepadReadTheSame(t *testing.T) {
	plain := parsed(t, withConditions).TOML()
	windows := "\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n")
	variants := [][]byte{[]byte(windows)}
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		wide, err := binary.Append(nil, order, utf16.Encode([]rune(windows)))
		if err != nil {
			t.Fatal(err)
		}
		variants = append(variants, wide)
	}
	for i, content := range variants {
		path := filepath.Join(t.TempDir(), "lab.toml")
		if err := os.WriteFile(path, content, 0o600); err != nil {
			t.Fatal(err)
		}
		if got := loaded(t, path).TOML(); got != plain {
			t.Errorf("variant %d reads as\n%s", i, got)
		}
	}
}

func FuzzAcceptedProtocolsReadBackTheSame(f *testing.F) {
	f.Add(withConditions)
	f.Add("[[phases]]\nrole='train'\nduration_s=10\n[[conditions]]\nname='a'\ntask.maneuver_steps=7")
	f.Fuzz(func(t *testing.T, text string) {
		if p, err := Parse("lab.toml", text); err == nil && !reflect.DeepEqual(parsed(t, p.TOML()), p) {
			t.Errorf("%s does not read back", p.TOML())
		}
	})
}

func TestTheManualsExamplesAreValid(t *testing.T) {
	page, err := os.ReadFile("../../docs/protocols.md")
	if err != nil {
		t.Fatal(err)
	}
	examples := strings.Split(string(page), "```toml\n")[1:]
	for _, example := range examples {
		text, _, _ := strings.Cut(example, "```")
		parsed(t, text)
	}
	if len(examples) == 0 {
		t.Error("the page has no examples")
	}
}
