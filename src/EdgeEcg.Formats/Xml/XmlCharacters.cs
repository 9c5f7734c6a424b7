using System.Text;
using System.Text.RegularExpressions;
using EdgeEcg.Formats.Reading;

namespace EdgeEcg.Formats.Xml;

/// <summary>
/// An XML file as text. It refuses entities, and bounds what the parser may take in at once, which is what the
/// parser holds in memory.
/// </summary>
internal sealed partial class XmlCharacters(EcgFile file) : TextReader
{
    private const int LongestNode = 1_000_000;
    private const string Entity = "<!ENTITY";

    private readonly StreamReader _text = new(EcgFile.OpenRead(file.Path), EncodingOf(file.Start), true, 8192);
    private int _taken;
    private int _matched;
    private bool _hasBegun;

    public bool IsInProlog { get; set; } = true;

    public bool HasEnded { get; private set; }

    public static string StartOf(EcgFile file) =>
        new StreamReader(new MemoryStream(file.Start), EncodingOf(file.Start)).ReadToEnd();

    /// <summary>Says that the parser has handed over what it took.</summary>
    public void Release() => _taken = 0;

    public override int Read(char[] buffer, int index, int count)
    {
        // Blank lines before the declaration are forbidden, but pasting leaves them.
        while (!_hasBegun && _text.Peek() is ' ' or '\t' or '\r' or '\n' && ++_taken < LongestNode)
        {
            _text.Read();
        }

        _hasBegun = true;
        var read = buffer.AsSpan(index, _text.Read(buffer, index, count));
        HasEnded = read.IsEmpty;
        if ((_taken += read.Length) > LongestNode)
        {
            throw file.Fault($"a tag, comment or CDATA section is over the limit of {LongestNode} characters.");
        }

        for (var i = 0; IsInProlog && i < read.Length; i++)
        {
            _matched = read[i] == Entity[_matched] ? _matched + 1 : read[i] == '<' ? 1 : 0;
            if (_matched == Entity.Length)
            {
                throw file.Fault("it declares XML entities, which are not read.");
            }
        }

        // Carts leave control characters in free text. Among samples, their stand-in is still a fault.
        for (var rest = read; rest.IndexOfAnyInRange('\0', '\u001F') is >= 0 and var at; rest = rest[(at + 1)..])
        {
            rest[at] = rest[at] is '\t' or '\r' or '\n' ? rest[at] : '\uFFFD';
        }

        return read.Length;
    }

    protected override void Dispose(bool disposing)
    {
        _text.Dispose();
        base.Dispose(disposing);
    }

    // An editor changes the bytes and leaves the declaration, so a byte-order mark, or the zeros of UTF-16, win.
    private static Encoding EncodingOf(byte[] start) => start switch
    {
        [> 0 and < 0x80, 0, ..] => Encoding.Unicode,
        [0, > 0, ..] => Encoding.BigEndianUnicode,
        _ => Declared().Match(Encoding.Latin1.GetString(start)).Groups[1].Value.ToUpperInvariant() switch
        {
            "" or ['U', 'T', 'F', ..] => Encoding.UTF8,
            var name => CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.Latin1,
        },
    };

    [GeneratedRegex("""^\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.-]+)""")]
    private static partial Regex Declared();
}
