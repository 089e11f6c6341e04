//go:build !amd64 || noasm

package kernel

func supported() []forms { return []forms{twins} }
