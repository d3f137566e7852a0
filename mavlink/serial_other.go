//go:build !linux

package mavlink

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"syscall"

	"go.bug.st/serial"
)

// openSerial opens a device for this program alone. If it is missing, the error names
// those that there are, since their names differ from one laptop to the next.
func openSerial(path string, baud int) (io.ReadWriteCloser, error) {
	port, err := serial.Open(path, &serial.Mode{BaudRate: baud})
	if err == nil {
		return port, nil
	}
	if refusal, ok := errors.AsType[*serial.PortError](err); ok && refusal.Code() == serial.PortBusy {
		return nil, fmt.Errorf("%s: another program, such as a ground station, is using it: %w", path, syscall.EBUSY)
	}
	if others, _ := serial.GetPortsList(); len(others) > 0 {
		return nil, fmt.Errorf("%s: %w; this computer has %s", path, err, strings.Join(others, ", "))
	}
	return nil, fmt.Errorf("%s: %w", path, err)
}
