package dem

import (
	"bufio"
	"encoding/binary"
	"errors"
	"image"
	"io"
	"math"
)

// No ground lies outside these heights. A value that does is a void, whether or not its file says so.
const lowestM, highestM = -500, 9000

var errCutShort = errors.New("it is cut short")

// The sample formats and the predictors, as TIFF numbers them.
const (
	unsignedFormat, signedFormat, floatFormat     = 1, 2, 3
	noPredictor, integerPredictor, floatPredictor = 1, 2, 3
)

// encoding is how the heights of a row are stored.
type encoding struct {
	order binary.ByteOrder
	// bytes is the size of a sample: 2, 4 or 8.
	bytes, format, predictor int
	// A sample that is not void stands for scale times its value, plus offset, in metres.
	void, scale, offset float64
}

// readStream visits what a window has of a chunk, and reads the stream to its end so
// that its checksum is tested. Only rows at or below lastRow must be there.
func (e *encoding) readStream(stream io.Reader, chunk, window image.Rectangle, lastRow int, visit Visitor) error {
	part, rows := chunk.Intersect(window), bufio.NewReaderSize(stream, 32<<10)
	row, spare, heightsM := make([]byte, chunk.Dx()*e.bytes), make([]byte, chunk.Dx()*e.bytes), make([]float32, part.Dx())
	for y := chunk.Min.Y; y < chunk.Max.Y; y++ {
		if _, err := io.ReadFull(rows, row); err == io.EOF && y > lastRow {
			return nil
		} else if err != nil {
			return described(err)
		}
		if y >= part.Min.Y && y < part.Max.Y {
			e.decode(heightsM, e.unpredicted(row, spare)[(part.Min.X-chunk.Min.X)*e.bytes:])
			visit(part.Min.X, y, heightsM)
		}
	}
	// Some writers of LZW leave out the code that ends it.
	if _, err := rows.ReadByte(); err != io.EOF && !errors.Is(err, io.ErrUnexpectedEOF) {
		return err
	}
	return nil
}

// readPlain visits what a window has of a chunk that is stored as it is, with no predictor.
func (e *encoding) readPlain(data io.ReaderAt, chunk, window image.Rectangle, visit Visitor) error {
	part := chunk.Intersect(window)
	run, heightsM := make([]byte, part.Dx()*e.bytes), make([]float32, part.Dx())
	for y := part.Min.Y; y < part.Max.Y; y++ {
		first := int64(y-chunk.Min.Y)*int64(chunk.Dx()) + int64(part.Min.X-chunk.Min.X)
		if n, err := data.ReadAt(run, first*int64(e.bytes)); n < len(run) {
			return described(err)
		}
		e.decode(heightsM, run)
		visit(part.Min.X, y, heightsM)
	}
	return nil
}

func described(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errCutShort
	}
	return err
}

// unpredicted returns the samples of a row, in the row itself or in spare.
func (e *encoding) unpredicted(row, spare []byte) []byte {
	switch e.predictor {
	case integerPredictor:
		var sum uint64
		for i := 0; i < len(row); i += e.bytes {
			switch sum += e.bits(row[i:]); e.bytes {
			case 2:
				e.order.PutUint16(row[i:], uint16(sum))
			case 4:
				e.order.PutUint32(row[i:], uint32(sum))
			default:
				e.order.PutUint64(row[i:], sum)
			}
		}
	case floatPredictor:
		// The row holds the differences of its bytes, all the most significant ones first.
		count, sum := len(row)/e.bytes, byte(0)
		for plane := range e.bytes {
			place := plane
			if e.order == binary.LittleEndian {
				place = e.bytes - 1 - plane
			}
			for i, step := range row[plane*count:][:count] {
				sum += step
				spare[i*e.bytes+place] = sum
			}
		}
		return spare
	}
	return row
}

func (e *encoding) bits(sample []byte) uint64 {
	switch e.bytes {
	case 2:
		return uint64(e.order.Uint16(sample))
	case 4:
		return uint64(e.order.Uint32(sample))
	}
	return e.order.Uint64(sample)
}

func (e *encoding) decode(heightsM []float32, samples []byte) {
	for i := range heightsM {
		var value float64
		switch bits, unused := e.bits(samples[i*e.bytes:]), 64-8*e.bytes; {
		case e.format == unsignedFormat:
			value = float64(bits)
		case e.format == signedFormat:
			value = float64(int64(bits<<unused) >> unused)
		case e.bytes == 4:
			value = float64(math.Float32frombits(uint32(bits)))
		default:
			value = math.Float64frombits(bits)
		}
		m := value*e.scale + e.offset
		if float32(value) == float32(e.void) || m < lowestM || m > highestM {
			m = math.NaN()
		}
		heightsM[i] = float32(m)
	}
}
