package main

import (
	"fmt"
	"slices"

	"github.com/onboard/onboard/mavlink"
)

// linkFlags name the links and how they are signed.
type linkFlags struct {
	Link           []string `help:"A link: udpin:HOST:PORT, udpout:HOST:PORT, tcp:HOST:PORT, tcpin:HOST:PORT, /dev/DEVICE,BAUD or COM3,BAUD. Repeat it for more." placeholder:"LINK" sep:"none"`
	SignKey        string   `help:"Sign with the key in this file: 64 hexadecimal digits or 32 raw bytes." placeholder:"FILE"`
	SignPassphrase string   `help:"Sign with the key that Mission Planner makes of this passphrase." placeholder:"TEXT" env:"ONBOARD_SIGN_PASSPHRASE"`
	Signed         []string `help:"Sign only this link, spelt as in --link. Repeat it for more. Without it a key signs all links." placeholder:"LINK" sep:"none"`
}

// links returns the links, each with its key if it is signed.
func (f linkFlags) links() ([]mavlink.Link, error) {
	links, err := parseLinks(f.Link)
	if err != nil {
		return nil, err
	}
	signed, err := parseLinks(f.Signed)
	if err != nil {
		return nil, err
	}
	for _, link := range signed {
		if !slices.Contains(links, link) {
			return nil, fmt.Errorf("%w: --signed %s is not one of the links: spell it as in --link", errUsage, link)
		}
	}
	key, err := f.key()
	if err != nil {
		return nil, err
	}
	for i, link := range links {
		if len(signed) == 0 || slices.Contains(signed, link) {
			links[i].Key = key
		}
	}
	return links, nil
}

func (f linkFlags) key() (*mavlink.Key, error) {
	switch {
	case f.SignKey != "" && f.SignPassphrase != "":
		return nil, fmt.Errorf("%w: give --sign-key or --sign-passphrase, not both", errUsage)
	case f.SignKey != "":
		return mavlink.ReadKey(f.SignKey)
	case f.SignPassphrase != "":
		return mavlink.KeyFromPassphrase(f.SignPassphrase), nil
	case len(f.Signed) > 0:
		return nil, fmt.Errorf("%w: --signed needs --sign-key or --sign-passphrase", errUsage)
	}
	return nil, nil
}

func parseLinks(texts []string) ([]mavlink.Link, error) {
	var links []mavlink.Link
	for _, text := range texts {
		link, err := mavlink.ParseLink(text)
		if err != nil {
			return nil, fmt.Errorf("%w: %w", errUsage, err)
		}
		if slices.Contains(links, link) {
			return nil, fmt.Errorf("%w: link %s is given twice", errUsage, link)
		}
		links = append(links, link)
	}
	return links, nil
}
