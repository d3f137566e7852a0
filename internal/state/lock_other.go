//go:build !unix

package state

import (
	"errors"
	"os"
)

// lock fails: a save counts on locking a directory and syncing it, which Windows cannot do.
func lock(*os.File) error {
	return errors.New("--state needs Linux or macOS: on Windows the service keeps nothing across a restart")
}
