// Package interrupt lets a command end at once when it is cancelled, also while it is in
// code that takes no context, such as a parser or a read from a pipe.
package interrupt

import "context"

// Run returns what work does, or the context's error as soon as it has one. Work is then
// left to finish unheard, so it must change nothing. It is for a program that is about to exit.
func Run[T any](ctx context.Context, work func() (T, error)) (T, error) {
	var none, result T
	if err := ctx.Err(); err != nil {
		return none, err
	}
	done := make(chan error, 1)
	go func() {
		var err error
		result, err = work()
		done <- err
	}()
	select {
	case err := <-done:
		return result, err
	case <-ctx.Done():
		return none, ctx.Err()
	}
}
