package mavlink

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"syscall"

	"go.bug.st/serial"
	"golang.org/x/sys/unix"
)

// openSerial opens a device for this program alone. The serial package sets the
// line up, but its writes cannot be interrupted, so the bytes go through a file
// of our own, which Close always frees.
func openSerial(path string, baud int) (io.ReadWriteCloser, error) {
	file, err := os.OpenFile(path, os.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK, 0)
	if errors.Is(err, fs.ErrPermission) {
		return nil, fmt.Errorf("%w: add this user to the dialout group", err)
	}
	if err != nil {
		return nil, err
	}
	if err := claim(file, baud); err != nil {
		file.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return file, nil
}

func claim(file *os.File, baud int) error {
	raw, err := file.SyscallConn()
	if err != nil {
		return err
	}
	var locked error
	if err := raw.Control(func(fd uintptr) { locked = unix.Flock(int(fd), unix.LOCK_EX|unix.LOCK_NB) }); err != nil {
		return err
	}
	if errors.Is(locked, unix.EWOULDBLOCK) {
		return fmt.Errorf("another program is using it: %w", syscall.EBUSY)
	}
	port, err := serial.Open(file.Name(), &serial.Mode{BaudRate: baud})
	if err != nil {
		return err
	}
	return port.Close()
}
