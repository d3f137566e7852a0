//go:build unix

package state

import (
	"errors"
	"fmt"
	"os"
	"syscall"
)

// lock holds a directory until it is closed. A file system that has no locks is no error.
func lock(dir *os.File) error {
	if err := syscall.Flock(int(dir.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); errors.Is(err, syscall.EWOULDBLOCK) {
		return fmt.Errorf("another onboard is using %s: stop it, or give this one its own --state", dir.Name())
	}
	return nil
}
