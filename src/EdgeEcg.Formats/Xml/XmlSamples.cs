using System.Buffers.Binary;
using System.Globalization;
using System.IO.Hashing;
using EdgeEcg.Formats.Exchange;

namespace EdgeEcg.Formats.Xml;

/// <summary>
/// The samples in an element's text. XML holds one whole lead after another, so a recording is gone through once
/// to check and count them, and then by one of these for each lead.
/// </summary>
internal abstract class XmlSamples(XmlWalker xml) : IStretchReader
{
    private readonly List<double> _decoded = [];
    private int _used;
    private bool _hasEnded;

    /// <summary>How many samples of the element have been decoded.</summary>
    public long Count { get; private set; }

    protected XmlWalker Xml => xml;

    public void Begin(Stretch stretch)
    {
        xml.GoTo(stretch.Place);
        Restart();
    }

    public void Read(Span<double> values)
    {
        foreach (ref var value in values)
        {
            while (_used == _decoded.Count)
            {
                if (!DecodeMore())
                {
                    throw xml.File.Fault("it changed while it was being read.");
                }
            }

            value = _decoded[_used++];
        }
    }

    /// <summary>Goes through the element that has just begun, and returns how many samples it holds.</summary>
    public long Survey()
    {
        Restart();
        while (DecodeMore())
        {
        }

        return Count;
    }

    public void Dispose() => xml.Dispose();

    protected virtual void Restart()
    {
        _decoded.Clear();
        (_used, _hasEnded, Count) = (0, false, 0);
    }

    /// <param name="text">Empty at the element's end.</param>
    protected abstract void Decode(ReadOnlySpan<char> text, List<double> samples);

    private bool DecodeMore()
    {
        if (_hasEnded)
        {
            return false;
        }

        var text = xml.NextText();
        _decoded.Clear();
        Decode(text, _decoded);
        (_used, _hasEnded, Count) = (0, text.IsEmpty, Count + _decoded.Count);
        return true;
    }
}

/// <summary>HL7's digits: numbers with white space between them.</summary>
internal sealed class DigitSamples(XmlWalker xml) : XmlSamples(xml)
{
    private readonly char[] _number = new char[32];
    private int _length;

    protected override void Decode(ReadOnlySpan<char> text, List<double> samples)
    {
        foreach (var character in text.IsEmpty ? " " : text)
        {
            if (!char.IsWhiteSpace(character))
            {
                _number[_length < _number.Length ? _length++ : throw NoNumber()] = character;
            }
            else if (_length > 0)
            {
                var (plain, length) = (CultureInfo.InvariantCulture, _length);
                samples.Add(
                    int.TryParse(_number.AsSpan(0, length), NumberStyles.AllowLeadingSign, plain, out var whole) ? whole
                    : double.TryParse(_number.AsSpan(0, length), NumberStyles.Float, plain, out var real) ? real
                    : throw NoNumber());
                _length = 0;
            }
        }
    }

    private InvalidDataException NoNumber() =>
        Xml.Fault($"a sample is '{Fields.Plain(new string(_number, 0, _length), _length)}', which is no number");
}

/// <summary>MUSE's samples: 16 bits, little-endian, in Base64. The lowest value is no sample.</summary>
internal sealed class Base64Samples(XmlWalker xml) : XmlSamples(xml)
{
    private readonly Crc32 _crc = new();

    // A multiple of eight characters is a whole number of samples.
    private readonly char[] _characters = new char[1024];
    private readonly byte[] _bytes = new byte[768];
    private int _length;

    public uint Checksum => _crc.GetCurrentHashAsUInt32();

    protected override void Restart()
    {
        base.Restart();
        _crc.Reset();
        _length = 0;
    }

    protected override void Decode(ReadOnlySpan<char> text, List<double> samples)
    {
        foreach (var character in text)
        {
            if (!char.IsWhiteSpace(character))
            {
                _characters[_length++] = character;
                if (_length == _characters.Length)
                {
                    Flush(samples);
                }
            }
        }

        if (text.IsEmpty)
        {
            Flush(samples);
        }
    }

    private void Flush(List<double> samples)
    {
        if (!Convert.TryFromBase64Chars(_characters.AsSpan(0, _length), _bytes, out var count) || count % 2 != 0)
        {
            throw Xml.Fault("a lead's samples are damaged: they are not 16-bit values in Base64");
        }

        _length = 0;
        _crc.Append(_bytes.AsSpan(0, count));
        for (var at = 0; at < count; at += 2)
        {
            var sample = BinaryPrimitives.ReadInt16LittleEndian(_bytes.AsSpan(at));
            samples.Add(sample == short.MinValue ? double.NaN : sample);
        }
    }
}
