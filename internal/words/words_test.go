package words

import "testing"

func TestCountsAndLists(t *testing.T) {
	for _, c := range []struct{ got, want string }{
		{Count(0, "phase"), "0 phases"}, {Count(1, "phase"), "1 phase"}, {Count(2, "phase"), "2 phases"},
		{List(nil), ""}, {List([]string{"a"}), "a"}, {List([]string{"a", "b"}), "a and b"}, {List([]string{"a", "b", "c"}), "a, b and c"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}
