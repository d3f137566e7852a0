package main

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"

	"github.com/alecthomas/kong"

	operator "github.com/onboard/onboard/internal/console"
	"github.com/onboard/onboard/internal/service"
	"github.com/onboard/onboard/internal/task"
	"github.com/onboard/onboard/internal/task/taskfile"
	"github.com/onboard/onboard/internal/terrain"
	"github.com/onboard/onboard/internal/tiles"
	"github.com/onboard/onboard/internal/web"
	"github.com/onboard/onboard/mavlink"
)

// leastBaud is the slowest link on which the feed is of any use.
const leastBaud = 9600

// consoleCommand serves the map and the orders on the operator's computer.
type consoleCommand struct {
	groundFlags `embed:""`
	Web         string   `help:"Where the page is served." default:"127.0.0.1:8080" placeholder:"ADDR"`
	Pass        []string `help:"Pass the link on to a ground station, such as udpout:127.0.0.1:14550 or tcpin:127.0.0.1:5760. May be repeated." placeholder:"LINK" sep:"none"`
	LinkSpeed   int      `help:"The speed of the slowest stretch to the planner, of which the map takes under a tenth. Without it, 57600, or a serial link's own if that is lower." placeholder:"BAUD"`
	Tiles       string   `help:"An MBTiles or PMTiles file of pictures, for the map's background." placeholder:"FILE"`
	Terrain     []string `help:"An elevation file, or a folder of them, for relief and the ground in the profile. May be repeated." placeholder:"PATH" sep:"none"`
	Fence       []string `help:"A file of zones to stay inside, for each job that is opened. May be repeated." placeholder:"FILE" sep:"none"`
	KeepOut     []string `help:"A file of zones to stay out of, for each job that is opened. May be repeated." placeholder:"FILE" sep:"none"`
}

func (c *consoleCommand) Run(ctx context.Context, con console) error {
	log, endLog := service.NewLog(con.log)
	defer endLog()
	config, err := c.consoleConfig()
	if err != nil {
		return err
	}
	config.Say = func(line string) { log.Info(line) }
	var page web.Config
	page.Host, _, _ = net.SplitHostPort(c.Web)
	if c.Tiles != "" {
		file, err := tiles.Open(c.Tiles)
		if err != nil {
			return fmt.Errorf("--tiles: %w", err)
		}
		defer file.Close()
		page.Tiles = file
	}
	if ground, err := terrain.Open(c.Terrain...); err != nil {
		return fmt.Errorf("--terrain: %w", err)
	} else if ground != nil {
		page.Ground = ground.Lookup
		for _, warning := range ground.Warnings() {
			log.Warn(warning)
		}
	}
	listener, err := net.Listen("tcp", c.Web)
	if err != nil {
		return fmt.Errorf("cannot serve the page: %w; choose another address with --web", err)
	}
	defer listener.Close()
	if page.Console, err = operator.Start(ctx, config); err != nil {
		return err
	}
	defer page.Console.Close()
	for _, guest := range config.Ground.Guests {
		if !guest.Local() {
			log.Warn(fmt.Sprintf("Anyone who can reach %s is on the link, and can launch the fleet unless the planner's link is signed", guest))
		}
	}
	if !listener.Addr().(*net.TCPAddr).IP.IsLoopback() {
		log.Warn("The page is not encrypted: anyone on this network can see the map, and one who can read its traffic can take the token")
	}
	var address string
	page.Token, address = web.NewToken(listener)
	fmt.Fprintln(con.out, address)
	log.Info("Open that address in a browser. It holds the token for orders, which is new at each start. Stop with Ctrl-C")
	return web.Serve(ctx, listener, page)
}

func (c *consoleCommand) consoleConfig() (config operator.Config, err error) {
	host, _ := os.Hostname()
	config = operator.Config{Name: host + " " + c.Web, Read: c.read}
	if config.Ground, err = c.config(); err != nil {
		return config, err
	}
	if config.Ground.Guests, err = parseLinks(c.Pass); err != nil {
		return config, err
	}
	if config.Baud, err = linkBaud(c.LinkSpeed, config.Ground.Links); err != nil {
		return config, err
	}
	for _, path := range append(c.Fence, c.KeepOut...) {
		if _, err := os.Stat(path); err != nil {
			return config, err
		}
	}
	return config, nil
}

// linkBaud returns the speed that was given, or with 0 that of a stock radio or a slower serial link.
func linkBaud(baud int, links []mavlink.Link) (int, error) {
	if baud == 0 {
		baud = operator.RadioBaud
		for _, link := range links {
			if link.Kind == mavlink.Serial {
				baud = min(baud, link.Baud)
			}
		}
	}
	if baud < leastBaud {
		return 0, fmt.Errorf("%w: a link of %d baud is too slow for the console or a report, which need %d", errUsage, baud, leastBaud)
	}
	return baud, nil
}

// read reads a file as `send` does, with the flags that were typed on the page.
func (c *consoleCommand) read(ctx context.Context, path, options string) (task.Job, error) {
	var typed struct {
		fileFlags
		serviceCeiling
	}
	words := csv.NewReader(strings.NewReader(strings.TrimSpace(options)))
	words.Comma, words.TrimLeadingSpace = ' ', true
	args, err := words.Read()
	if err == nil || errors.Is(err, io.EOF) {
		_, err = kong.Must(&typed, kong.NoDefaultHelp()).Parse(joinNegatives(args))
	}
	switch {
	case err != nil:
		return task.Job{}, fmt.Errorf("the options: %w", err)
	case len(typed.Fence)+len(typed.KeepOut) > 0:
		return task.Job{}, errors.New("a page cannot name files: give --fence and --keep-out when starting the console")
	}
	typed.Fence, typed.KeepOut = c.Fence, c.KeepOut
	job, err := typed.load(ctx, console{log: io.Discard}, path, nil, taskfile.Flight{CeilingM: typed.Ceiling})
	if err == nil && len(job.Tasks) > 0 {
		err = checkSpan(path, job.Tasks)
	}
	return job.Job, err
}
