package service

import (
	"os"
	"testing"
	"time"

	"github.com/onboard/onboard/internal/ground"
	"github.com/onboard/onboard/internal/status"
	"github.com/onboard/onboard/mavlink"
)

func TestClonedCardsElectAndReplicateOverASignedLink(t *testing.T) {
	t.Parallel()
	key, cards := mavlink.KeyFromPassphrase("field day"), []string{t.TempDir(), t.TempDir()}
	signed := func(card string, key *mavlink.Key, to ...*Service) Config {
		config := configIn(card)
		for _, s := range to {
			config.Links = append(config.Links, mavlink.Link{Kind: mavlink.TCP, Address: s.Links()[0].Bound})
		}
		for i := range config.Links {
			config.Links[i].Key = key
		}
		return config
	}
	_, stop := start(t, signed(cards[0], key))
	stop()
	if err := os.CopyFS(cards[1], os.DirFS(cards[0])); err != nil {
		t.Fatal(err)
	}
	leader, stop := start(t, signed(cards[0], key))
	standby, _ := start(t, signed(cards[1], key, leader))
	stranger, _ := start(t, signed("", mavlink.KeyFromPassphrase("another day"), leader))
	operator, err := ground.Dial(t.Context(), ground.Config{Links: signed("", key, leader, standby).Links[1:], Timeout: time.Minute})
	if err != nil {
		t.Fatal(err)
	}
	defer operator.Close()
	if err := operator.Send(t.Context(), twoTasks, nil, nil); err != nil {
		t.Fatal(err)
	}
	if _, err := operator.Await(t.Context(), func(s status.Snapshot) bool { return len(s.Planners) == 2 && s.Planners[1].UpToDate }); err != nil {
		t.Fatal(err)
	}
	stop()
	if s := snapshot(t, standby); s.Counts.Total != 2 || s.Planners[0].Role != status.Leader {
		t.Errorf("the standby is at %+v", s)
	}
	if s := snapshot(t, stranger); s.Counts.Total != 0 || s.Planners != nil {
		t.Errorf("a planner without the key is at %+v", s)
	}
}
