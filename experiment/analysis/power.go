package analysis

import (
	"errors"
	"fmt"

	"tailgate/experiment/protocol"
	"tailgate/irl"
)

// PlanPower returns the train phase of one of a protocol's conditions, or of its first, ready for a driver.
func PlanPower(p *protocol.Protocol, condition string) (irl.PowerPlan, error) {
	if orders := p.Orders(); condition == "" && len(orders) > 0 && len(orders[0]) > 0 {
		condition = orders[0][0]
	}
	settings, ok := p.For(condition)
	if !ok {
		return irl.PowerPlan{}, fmt.Errorf("the protocol has no condition %q; 'tailgate protocol' prints those it has", condition)
	}
	plan := irl.PowerPlan{Task: settings.Task, Options: settings.Model}
	for _, phase := range settings.PhasesWith(protocol.Train) {
		plan.Scripts = append(plan.Scripts, settings.Script(phase))
	}
	if len(plan.Scripts) == 0 {
		return plan, errors.New("the protocol has no train phase; add one with role = \"train\"")
	}
	return plan, nil
}
