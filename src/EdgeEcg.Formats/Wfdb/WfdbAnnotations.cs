namespace EdgeEcg.Formats.Wfdb;

/// <summary>One WFDB annotation.</summary>
/// <param name="Sample">Its time, on the recording's own sample clock.</param>
/// <param name="Symbol">PhysioNet's symbol, such as N, V or +.</param>
/// <param name="Note">Its text, such as the rhythm label "(AFIB".</param>
internal readonly record struct WfdbAnnotation(long Sample, char Symbol, string Note = "")
{
    public bool IsBeat => "NLRaVFJASEj/QB?enfr".Contains(Symbol);
}

/// <summary>Annotation files in the MIT format of the manual page annot(5).</summary>
internal static class WfdbAnnotations
{
    // A symbol's place is its code.
    private const string Symbols = " NLRaVFJASEj/Q~ | sT*D\"=pB^t+u?![]en@xf()r";
    private const int Note = 22;
    private const int Skip = 59;
    private const int Aux = 63;
    private const int LongestStep = 1023;

    public static IReadOnlyList<WfdbAnnotation> Read(string path)
    {
        using var reader = new BinaryReader(File.OpenRead(path));
        var found = new List<WfdbAnnotation>();
        var time = 0L;
        try
        {
            while (reader.BaseStream.Position < reader.BaseStream.Length && reader.ReadUInt16() is not 0 and var word)
            {
                var (code, value) = (word >> 10, word & LongestStep);
                if (code == Skip)
                {
                    time += (reader.ReadInt16() << 16) | reader.ReadUInt16();
                }
                else if (code == Aux)
                {
                    var text = new byte[value + (value % 2)];
                    reader.ReadExactly(text);
                    if (found.Count > 0)
                    {
                        found[^1] = found[^1] with
                        {
                            Note =
                            System.Text.Encoding.Latin1.GetString(text, 0, value).TrimEnd('\0')
                        };
                    }
                }
                else if (code < Skip)
                {
                    found.Add(new WfdbAnnotation(time += value, code < Symbols.Length ? Symbols[code] : ' '));
                }
            }
        }
        catch (EndOfStreamException fault)
        {
            throw new InvalidDataException(
                $"{Path.GetFileName(path)} is cut off after {found.Count} annotations.", fault);
        }

        return found;
    }

    /// <summary>Writes times and symbols. The file appears whole or not at all.</summary>
    /// <param name="rateHz">The rate that the times count in, where <see cref="RateToDeclare"/> gives one.</param>
    public static void Write(string path, IEnumerable<WfdbAnnotation> annotations, double? rateHz = null) =>
        AtomicFile.Write(path, stream => Write(stream, annotations, rateHz));

    /// <summary>
    /// WFDB's tools take times for frames unless the file says otherwise. So an ECG with several samples a frame needs
    /// its rate declared; for any other recording this is null.
    /// </summary>
    public static double? RateToDeclare(string recordingPath, double rateHz) =>
        recordingPath.EndsWith(".hea", StringComparison.OrdinalIgnoreCase)
        && WfdbHeader.Read(recordingPath).FrameRateHz != rateHz
            ? rateHz
            : null;

    private static void Write(Stream stream, IEnumerable<WfdbAnnotation> annotations, double? rateHz)
    {
        using var writer = new BinaryWriter(stream, System.Text.Encoding.Latin1, leaveOpen: true);
        if (rateHz is not null)
        {
            Declare(writer, rateHz.Value);
        }

        var time = 0L;
        foreach (var (sample, symbol, _) in annotations)
        {
            var code = Symbols.IndexOf(symbol);
            if (code <= 0)
            {
                throw new ArgumentException($"'{symbol}' is not a WFDB annotation symbol.", nameof(annotations));
            }

            while (sample - time is < 0 or > LongestStep)
            {
                var step = (int)Math.Clamp(sample - time, int.MinValue, int.MaxValue);
                writer.Write((ushort)(Skip << 10));
                writer.Write((ushort)(step >> 16));
                writer.Write((ushort)step);
                time += step;
            }

            writer.Write((ushort)((code << 10) | (int)(sample - time)));
            time = sample;
        }

        writer.Write((ushort)0);
    }

    // A note at time 0, closed by a code 0 at that time. As a zero word would end the file, it steps back and forth.
    private static void Declare(BinaryWriter writer, double rateHz)
    {
        var text = FormattableString.Invariant($"## time resolution: {rateHz:G12}");
        writer.Write((ushort)(Note << 10));
        writer.Write((ushort)((Aux << 10) | text.Length));
        writer.Write((text.Length % 2 == 0 ? text : $"{text}\0").AsSpan());
        writer.Write((ushort)(Skip << 10));
        writer.Write(-1);
        writer.Write((ushort)1);
    }
}
