package doctor

import (
	"encoding/binary"
	"math"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/onboard/onboard/mavlink"
)

// No message tells how many mission items ArduPilot stores, short of offering
// too many. But the size of its whole storage does, and MAVLink FTP gives that
// on opening this file.
const storageFile = "@SYS/storage.bin"

// The FTP operations, and their places in a payload.
const (
	ftpTerminate = 1
	ftpOpenRead  = 4
	ftpAck       = 128

	ftpOpcodeAt   = 3
	ftpSizeAt     = 4
	ftpAnsweredAt = 5
	ftpDataAt     = 12
)

type storageQuery struct {
	peer *mavlink.Peer
	// bytes is 0 until it is known.
	bytes uint32
	// cardKB is the size of the mission file on its SD card, which few boards have.
	cardKB *mavlink.ParamRead
}

func newStorageQuery(peer *mavlink.Peer) storageQuery {
	return storageQuery{peer: peer, cardKB: peer.ReadParam("BRD_SD_MISSION")}
}

func (q *storageQuery) send(sequence uint16, opcode byte, data string) {
	m := &common.MessageFileTransferProtocol{TargetSystem: q.peer.Remote.System, TargetComponent: q.peer.Remote.Component}
	binary.LittleEndian.PutUint16(m.Payload[:], sequence)
	m.Payload[ftpOpcodeAt] = opcode
	m.Payload[ftpSizeAt] = byte(copy(m.Payload[ftpDataAt:], data))
	q.peer.Send(m.TargetSystem, m)
}

func (q *storageQuery) ask() {
	if q.bytes == 0 {
		q.send(0, ftpOpenRead, storageFile)
	}
}

func (q *storageQuery) handle(m *common.MessageFileTransferProtocol) {
	to := mavlink.Address{System: m.TargetSystem, Component: m.TargetComponent}
	if to == q.peer.Self && m.Payload[ftpOpcodeAt] == ftpAck && m.Payload[ftpAnsweredAt] == ftpOpenRead {
		q.bytes = binary.LittleEndian.Uint32(m.Payload[ftpDataAt:])
		q.send(2, ftpTerminate, "")
	}
}

// missionAreas are the bytes that ArduCopter's StorageManager gives to the mission,
// each with the least storage that has it.
var missionAreas = []struct{ from, bytes uint32 }{{4096, 2422}, {8192, 2132}, {16384, 5204}, {32768, 9842}}

// slots is how many mission items the copter stores.
func (q *storageQuery) slots() (count int, known bool) {
	const versionBytes, itemBytes, largestBoard = 4, 15, 32768
	total := 0
	for _, area := range missionAreas {
		if q.bytes >= area.from && q.bytes <= largestBoard {
			total += int(area.bytes)
		}
	}
	if kb := float64(q.cardKB.Value()); kb > 0 {
		total = int(min(kb*1024, math.MaxUint16)) // the card's file takes their place
	}
	return (total - versionBytes) / itemBytes, total > 0
}
