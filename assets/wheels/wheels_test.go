package wheels

import (
	"testing"

	"github.com/pelletier/go-toml/v2"
)

func TestNoTwoProfilesShareAnID(t *testing.T) {
	var file struct {
		Wheel []struct {
			USB string `toml:"usb_id"`
		}
	}
	if err := toml.Unmarshal([]byte(Profiles), &file); err != nil || len(file.Wheel) == 0 {
		t.Fatalf("%d profiles, %v", len(file.Wheel), err)
	}
	seen := map[string]bool{}
	for _, wheel := range file.Wheel {
		if seen[wheel.USB] {
			t.Errorf("%s has two profiles", wheel.USB)
		}
		seen[wheel.USB] = true
	}
}
