package launch

import "testing"

func TestSizesAreReadOrRefused(t *testing.T) {
	var size Size
	if err := size.Set("1920X1080"); err != nil || size != (Size{1920, 1080}) {
		t.Errorf("got %v, %v", size, err)
	}
	for _, wrong := range []string{"", "1920", "0x0", "800x600x2", "99999x600", "-800x600"} {
		if size.Set(wrong) == nil {
			t.Errorf("%q was accepted", wrong)
		}
	}
}
