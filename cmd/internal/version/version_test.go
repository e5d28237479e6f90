package version

import "testing"

func TestStringCarriesTheCommitWhenKnown(t *testing.T) {
	if got := String(); got != release {
		t.Errorf("got %q without a commit", got)
	}
	commit = "abc1234"
	t.Cleanup(func() { commit = "" })
	if got := String(); got != release+"+abc1234" {
		t.Errorf("got %q with a commit", got)
	}
}
