using System.Text;
using System.Xml;
using EdgeEcg.Formats.Exchange;
using EdgeEcg.Formats.Reading;

namespace EdgeEcg.Formats.Xml;

/// <summary>Goes forward through an XML file of any size in bounded memory. It opens nothing but that file.</summary>
internal sealed class XmlWalker : IDisposable
{
    private const int DeepestNesting = 100;
    private const int LongestValue = 256;

    private readonly XmlCharacters _characters;
    private readonly char[] _chunk = new char[4096];
    private XmlReader? _reader;

    public XmlWalker(EcgFile file) => (File, _characters) = (file, new XmlCharacters(file));

    public EcgFile File { get; }

    /// <summary>How many elements have begun, by which one is found again.</summary>
    public long Place { get; private set; }

    /// <summary>Says what is missing, should the file end here.</summary>
    public Func<string>? Shortfall { get; set; }

    private XmlReader Reader => _reader ??= XmlReader.Create(_characters, new XmlReaderSettings
    {
        DtdProcessing = DtdProcessing.Ignore,
        XmlResolver = null,
        CheckCharacters = false,
        IgnoreComments = true,
        IgnoreProcessingInstructions = true,
        NameTable = new BoundedNames(File),
    });

    /// <summary>An attribute of the element that has just begun. Empty when it is absent.</summary>
    public string this[string attribute] => Fields.Plain(Reader.GetAttribute(attribute) ?? "", LongestValue);

    /// <summary>Goes to the root, and returns its name.</summary>
    public string Root()
    {
        GoTo(1);
        return Reader.LocalName;
    }

    public void GoTo(long place)
    {
        if (place <= Place)
        {
            throw File.Fault("the parts of a lead are not in the order of their times, which is not read.");
        }

        while (Place < place)
        {
            if (!Step())
            {
                throw File.Fault("it changed while it was being read.");
            }
        }
    }

    /// <summary>Stops at each child of the element that has just begun, and gives its name.</summary>
    public IEnumerable<string> Children() => Below(levels: 1);

    public IEnumerable<string> Descendants() => Below(DeepestNesting);

    /// <summary>The next piece of the text of the element that was last begun. Empty at its end.</summary>
    public ReadOnlySpan<char> NextText()
    {
        while (Reader.NodeType != XmlNodeType.EndElement && !Reader.IsEmptyElement)
        {
            if (ReadChunk() is > 0 and var count)
            {
                return _chunk.AsSpan(0, count);
            }

            if (!Step() || Reader.NodeType == XmlNodeType.Element)
            {
                throw Fault("an element stands where a value should");
            }
        }

        return [];
    }

    /// <summary>The short value of the element that has just begun.</summary>
    public string Text()
    {
        var text = new StringBuilder();
        while (NextText() is { IsEmpty: false } piece)
        {
            if (text.Append(text.Length == 0 ? piece.TrimStart() : piece).Length > _chunk.Length)
            {
                throw Fault($"a value is over the limit of {_chunk.Length} characters");
            }
        }

        return Fields.Plain(text.ToString(), LongestValue);
    }

    /// <summary>After the root, warns of anything more, such as a second document.</summary>
    public void Finish()
    {
        try
        {
            while (Step())
            {
            }
        }
        catch (InvalidDataException)
        {
            File.Warn("what follows the end of its XML document was not read.");
        }
    }

    public InvalidDataException Fault(string cause) =>
        File.Fault($"near line {((IXmlLineInfo)Reader).LineNumber}, {cause}.");

    public void Dispose()
    {
        _reader?.Dispose();
        _characters.Dispose();
    }

    private IEnumerable<string> Below(int levels)
    {
        var (depth, isEmpty) = (Reader.Depth, Reader.IsEmptyElement);
        while (!isEmpty && Step() && Reader.Depth > depth)
        {
            if (Reader.NodeType == XmlNodeType.Element && Reader.Depth <= depth + levels)
            {
                yield return Reader.LocalName;
            }
        }
    }

    private bool Step()
    {
        try
        {
            // Text that is passed over is taken in pieces too, or it would count as one long node.
            while (ReadChunk() > 0)
            {
            }

            if (!Reader.Read())
            {
                return false;
            }
        }
        catch (XmlException fault)
        {
            throw Broken(fault);
        }

        if (Reader.NodeType == XmlNodeType.Element)
        {
            (Place, _characters.IsInProlog) = (Place + 1, false);
            if (Reader.Depth >= DeepestNesting)
            {
                throw File.Fault($"its elements nest over {DeepestNesting} deep, which is the most that is read.");
            }
        }

        return true;
    }

    private int ReadChunk()
    {
        _characters.Release();
        try
        {
            return Reader.NodeType
                is XmlNodeType.Text or XmlNodeType.CDATA or XmlNodeType.Whitespace or XmlNodeType.SignificantWhitespace
                ? Reader.ReadValueChunk(_chunk, 0, _chunk.Length)
                : 0;
        }
        catch (XmlException fault)
        {
            throw Broken(fault);
        }
    }

    private InvalidDataException Broken(XmlException fault) => File.Fault(_characters.HasEnded
        ? $"it is cut off: {Shortfall?.Invoke() ?? "its XML does not end, and does not say how much should follow"}."
        : $"its XML is damaged: {Fields.Plain(fault.Message, LongestValue)}");

    /// <summary>The parser keeps every name that it has met.</summary>
    private sealed class BoundedNames(EcgFile file) : NameTable
    {
        private const int MostCharacters = 100_000;

        private int _characters;

        public override string Add(char[] key, int start, int len) =>
            Get(key, start, len) ?? Add(new string(key, start, len));

        public override string Add(string key) => Get(key) ?? ((_characters += key.Length) <= MostCharacters
            ? base.Add(key)
            : throw file.Fault($"its different XML names are over the limit of {MostCharacters} characters in all."));
    }
}
