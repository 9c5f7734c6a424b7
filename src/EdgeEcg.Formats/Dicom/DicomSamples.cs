using EdgeEcg.Formats.Exchange;
using EdgeEcg.Formats.Reading;

namespace EdgeEcg.Formats.Dicom;

/// <summary>A file's samples. Its leads are read in step, so each block is fetched once for all of them.</summary>
internal sealed class DicomSamples(EcgFile file)
{
    private readonly List<(Multiplex Layout, int Column)> _places = [];
    private FileStream? _stream;
    private byte[] _block = [];
    private (long Offset, int Length) _held;

    /// <summary>Returns the channel's <see cref="Stretch.Place"/>.</summary>
    public int Add(Multiplex layout, int column)
    {
        _places.Add((layout, column));
        return _places.Count - 1;
    }

    public IStretchReader NewReader() => new Reader(this);

    private byte[] Fetch(long offset, int length)
    {
        if (_held != (offset, length))
        {
            _stream ??= EcgFile.OpenRead(file.Path);
            _block = _block.Length < length ? new byte[length] : _block;
            _stream.Position = offset;
            _held = _stream.ReadAtLeast(_block.AsSpan(0, length), length, throwOnEndOfStream: false) == length
                ? (offset, length)
                : throw file.Fault("it was cut off while it was being read.");
        }

        return _block;
    }

    private sealed class Reader(DicomSamples samples) : IStretchReader
    {
        private (Multiplex Layout, int Column) _place;
        private long _position;
        private long _padded;

        public void Begin(Stretch stretch) =>
            (_place, _position, _padded) = (samples._places[(int)stretch.Place], 0, 0);

        public void Read(Span<double> values)
        {
            var (layout, column) = _place;
            var (stride, grace) = (layout.Channels * layout.SampleBytes, layout.PaddingGrace);
            var block = samples.Fetch(layout.Offset + (_position * stride), values.Length * stride);
            for (var i = 0; i < values.Length; i++)
            {
                var value = layout.Decode(block.AsSpan((i * stride) + (column * layout.SampleBytes)));
                _padded = value == layout.Padding ? _padded + 1 : 0;
                values[i] = _padded > grace ? double.NaN : value;
            }

            _position += values.Length;
        }

        public void Dispose() => samples._stream?.Dispose();
    }
}
