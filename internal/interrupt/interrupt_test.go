package interrupt

import (
	"context"
	"errors"
	"io"
	"testing"
)

func TestRunGivesWhatTheWorkReturns(t *testing.T) {
	if n, err := Run(t.Context(), func() (int, error) { return 7, io.EOF }); n != 7 || !errors.Is(err, io.EOF) {
		t.Errorf("got %d, %v", n, err)
	}
}

func TestRunDoesNotWaitForCancelledWork(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	n, err := Run(ctx, func() (int, error) {
		cancel()
		<-t.Context().Done()
		return 7, nil
	})
	if n != 0 || !errors.Is(err, context.Canceled) {
		t.Errorf("got %d, %v", n, err)
	}
}
