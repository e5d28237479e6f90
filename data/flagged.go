package data

import "slices"

// NotFollowing reports whether the attempt is stored with [FlagNotFollowing].
func (a Attempt) NotFollowing() bool {
	return slices.ContainsFunc(a.Flags, func(f Flag) bool { return f.Name == FlagNotFollowing })
}
