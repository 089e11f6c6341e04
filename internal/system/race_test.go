//go:build race

package system

func init() { buildFlags = []string{"-race"} }
