// Package version says which build of Winnow this is.
package version

import "runtime/debug"

// stamped is set by the Makefile.
var stamped string

// String returns the release or commit that was built, or "dev".
func String() string {
	if stamped != "" {
		return stamped
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "dev"
}
