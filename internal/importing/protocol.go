package importing

import (
	"fmt"
	"slices"

	"tailgate/data"
	"tailgate/data/importer"
	"tailgate/experiment/protocol"
	"tailgate/sim"
)

// LoadProtocol reads a built-in protocol or a file, in the form that the importer takes.
func LoadProtocol(nameOrFile string) (importer.Protocol, error) {
	return converted(protocol.Load(nameOrFile))
}

func converted(p *protocol.Protocol, err error) (importer.Protocol, error) {
	if err != nil {
		return importer.Protocol{}, err
	}
	conditions := map[string]importer.Condition{}
	for _, c := range append([]protocol.Condition{{Settings: p.Settings}}, p.Conditions...) {
		roles := map[string]data.Role{}
		for _, phase := range c.Phases {
			roles[phase.Name] = data.Role(phase.Role)
		}
		conditions[c.Name] = importer.Condition{Task: c.Task, Roles: roles}
	}
	return importer.Protocol{Text: p.TOML(), Conditions: conditions}, nil
}

// rewrite puts the tasks that the importer changed into the protocol's text, so that an export carries them.
func rewrite(changed importer.Protocol) (importer.Protocol, error) {
	p, err := protocol.Parse("the protocol", changed.Text)
	if err != nil {
		return changed, err
	}
	setTask(&p.Settings, changed.Conditions[""].Task)
	for i, c := range p.Conditions {
		setTask(&p.Conditions[i].Settings, changed.Conditions[c.Name].Task)
	}
	if p.Task.Unscripted && p.Name == protocol.Default {
		p.Name = "road"
	}
	if err := p.Task.Validate(); err != nil {
		return changed, fmt.Errorf("the file does not fit the protocol's task (%w); correct the file, or give a --protocol that fits", err)
	}
	return converted(protocol.Parse("the protocol as the file changes it", p.TOML()))
}

// setTask drops the phases' written scripts, which were for the task before.
func setTask(settings *protocol.Settings, task sim.Task) {
	settings.Task, settings.Phases = task, slices.Clone(settings.Phases)
	for i, phase := range settings.Phases {
		if phase.Script != "" {
			settings.Phases[i].Script, settings.Phases[i].Seed = "", i+1
		}
	}
}
