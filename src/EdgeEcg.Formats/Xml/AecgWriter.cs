using System.Globalization;
using System.Text;
using System.Xml;
using EdgeEcg.Formats.Exchange;
using EdgeEcg.Formats.Writing;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Xml;

/// <summary>
/// Writes an HL7 annotated ECG in steps of 1 µV. The format has no mark for a missing sample, so each run of samples
/// between gaps is a sequence set with its own time. A recording with no gap is one set.
/// </summary>
internal static class AecgWriter
{
    private const string Hl7 = "urn:hl7-org:v3";
    private const string Xsi = "http://www.w3.org/2001/XMLSchema-instance";
    private const string ActCodes = "2.16.840.1.113883.5.4";

    /// <param name="open">
    /// Called once, and then once for each lead, since a whole lead comes before the next. Several are open at a time.
    /// Memory does not grow with length.
    /// </param>
    /// <exception cref="InvalidDataException">No samples, or too many gaps. Nothing has been written.</exception>
    public static void Write(Func<IRecording> open, Stream output)
    {
        using var recording = open();
        var runs = Survey(recording);
        using var xml = XmlWriter.Create(
            output, new XmlWriterSettings { Encoding = new UTF8Encoding(false), Indent = true, NewLineChars = "\n" });
        xml.WriteStartElement("AnnotatedECG", Hl7);
        xml.WriteAttributeString("xmlns", "xsi", null, Xsi);
        xml.Leaf("id", "root", $"{Guid.NewGuid()}");
        xml.Leaf("code", "code", "93000", "codeSystem", "2.16.840.1.113883.6.12", "codeSystemName", "CPT-4");
        WriteInterval(xml, recording);
        WriteSubject(xml, recording.Patient);
        xml.Within("component/series", () =>
        {
            xml.Leaf("code", "code", "RHYTHM", "codeSystem", ActCodes);
            WriteInterval(xml, recording);

            // Neighbouring leads with the same gaps share their sets.
            for (int first = 0, count; first < runs.Length; first += count)
            {
                count = runs.Skip(first).TakeWhile(runs[first].SequenceEqual).Count();
                WriteSets(xml, recording, open, Enumerable.Range(first, count), runs[first]);
            }
        });
        xml.WriteEndElement();
        xml.WriteWhitespace("\n");
    }

    private static List<(long First, long End)>[] Survey(IRecording recording)
    {
        var (width, position, total) = (recording.ChannelNames.Count, 0L, 0);
        var runs = recording.ChannelNames.Select(_ => new List<(long First, long End)>()).ToArray();
        foreach (var block in recording.Blocks())
        {
            for (var i = 0; i < block.Count; i++)
            {
                var (lead, at) = (runs[i % width], position + (i / width));
                if (float.IsFinite(block[i]) && lead.Count > 0 && lead[^1].End == at)
                {
                    lead[^1] = (lead[^1].First, at + 1);
                }
                else if (float.IsFinite(block[i]))
                {
                    lead.Add(++total + (3 * width) <= StretchGroup.MostStretches
                        ? (at, at + 1)
                        : throw new InvalidDataException(
                            "The recording has too many gaps for HL7 aECG. Write DICOM, EDF or WFDB instead."));
                }
            }

            position += block.Count / width;
        }

        if (total == 0)
        {
            throw new InvalidDataException("HL7 aECG cannot hold a recording with no samples.");
        }

        // Empty runs keep a lead that has no sample, and a gap at either end of the recording.
        var hasStart = runs.Any(lead => lead is [(0, _), ..]);
        var hasEnd = runs.Any(lead => lead.Count > 0 && lead[^1].End == position);
        foreach (var lead in runs)
        {
            lead.InsertRange(0, lead.Count == 0 || !hasStart ? [(0, 0)] : []);
            lead.AddRange(hasEnd ? [] : [(position, position)]);
        }

        return runs;
    }

    private static void WriteInterval(XmlWriter xml, IRecording recording)
    {
        if (recording.Start is null)
        {
            xml.Leaf("effectiveTime", "nullFlavor", "UNK");
            return;
        }

        xml.Within("effectiveTime", () =>
        {
            xml.Leaf("low", "value", Stamp(recording, 0), "inclusive", "true");
            xml.Leaf("high", "value", Stamp(recording, recording.Length), "inclusive", "false");
        });
    }

    // The schema asks for a subject and a trial, though there may be neither to name.
    private static void WriteSubject(XmlWriter xml, Patient patient)
    {
        xml.Within("componentOf/timepointEvent/componentOf/subjectAssignment", () =>
        {
            xml.Within("subject/trialSubject", () =>
            {
                // BioSig crashes on a subject whose id has no extension.
                xml.Leaf("id", "root", $"{Guid.NewGuid()}", "extension", "anonymous");
                if (patient.Sex != Sex.Unknown)
                {
                    var sex = patient.Sex == Sex.Male ? "M" : "F";
                    xml.Within("subjectDemographicPerson", () =>
                        xml.Leaf("administrativeGenderCode", "code", sex, "codeSystem", "2.16.840.1.113883.5.1"));
                }
            });
            xml.Within("componentOf/clinicalTrial", () => xml.Leaf("id", "nullFlavor", "NI"));
        });
        if (patient.AgeYears is { } years)
        {
            xml.Within("controlVariable/relatedObservation", () =>
            {
                xml.Leaf("code", "code", AecgReader.AgeCode, "codeSystem", "2.16.840.1.113883.6.1");
                xml.Value("PQ", () =>
                {
                    xml.WriteAttributeString("value", $"{years}");
                    xml.WriteAttributeString("unit", "a");
                });
            });
        }
    }

    private static void WriteSets(
        XmlWriter xml, IRecording recording, Func<IRecording> open, IEnumerable<int> columns, List<(long, long)> runs)
    {
        var leads = columns.Select(column => new LeadDigits(open, column)).ToList();
        try
        {
            runs.ForEach(run => xml.Within("component/sequenceSet", () =>
            {
                xml.Within("component/sequence", () => WriteTime(xml, recording, run.Item1));
                leads.ForEach(lead => xml.Within("component/sequence", () => WriteLead(xml, recording, lead, run)));
            }));
        }
        finally
        {
            leads.ForEach(lead => lead.Dispose());
        }
    }

    private static void WriteTime(XmlWriter xml, IRecording recording, long first)
    {
        var isAbsolute = recording.Start is not null;
        xml.Leaf("code", "code", isAbsolute ? "TIME_ABSOLUTE" : "TIME_RELATIVE", "codeSystem", ActCodes);
        xml.Value(isAbsolute ? "GLIST_TS" : "GLIST_PQ", () =>
        {
            xml.Leaf("head", isAbsolute
                ? ["value", Stamp(recording, first)]
                : ["value", Plain(first / recording.RateHz), "unit", "s"]);
            xml.Leaf("increment", "value", Plain(1 / recording.RateHz), "unit", "s");
        });
    }

    private static void WriteLead(XmlWriter xml, IRecording recording, LeadDigits lead, (long First, long End) run)
    {
        // Sets are joined by their leads' names, so a name that comes twice gets its channel's number.
        static string Standard(string name) => LeadCodes.Of(name)?.Name ?? Fields.Plain(name, 200);
        var label = Standard(recording.ChannelNames[lead.Column]);
        label += recording.ChannelNames.Count(name => Standard(name) == label) > 1 ? $" ({lead.Column + 1})" : "";
        xml.Leaf(
            "code", "code", LeadCodes.MdcTerm(label), "codeSystem", "2.16.840.1.113883.6.24", "displayName", label);
        xml.Value("SLIST_PQ", () =>
        {
            xml.Leaf("origin", "value", "0", "unit", "uV");
            xml.Leaf("scale", "value", "1", "unit", "uV");
            xml.Within("digits", () => lead.Write(xml, run.First, run.End));
        });
    }

    private static string Plain(double number) => number.ToString(CultureInfo.InvariantCulture);

    private static string Stamp(IRecording recording, long instant) => recording.Start!.Value
        .AddTicks((long)Math.Round(instant / recording.RateHz * TimeSpan.TicksPerSecond))
        .ToString("yyyyMMddHHmmss.FFFFFFF", CultureInfo.InvariantCulture);

    /// <param name="attributes">Each name, then its value.</param>
    private static void Leaf(this XmlWriter xml, string name, params string[] attributes) => xml.Within(name, () =>
    {
        foreach (var pair in attributes.Chunk(2))
        {
            xml.WriteAttributeString(pair[0], pair[1]);
        }
    });

    private static void Value(this XmlWriter xml, string type, Action write) => xml.Within("value", () =>
    {
        xml.WriteAttributeString("type", Xsi, type);
        write();
    });

    private static void Within(this XmlWriter xml, string path, Action write)
    {
        var names = path.Split('/');
        Array.ForEach(names, name => xml.WriteStartElement(name, Hl7));
        write();
        Array.ForEach(names, _ => xml.WriteEndElement());
    }

    /// <summary>One lead, read forward through a recording of its own.</summary>
    private sealed class LeadDigits(Func<IRecording> open, int column) : IDisposable
    {
        private readonly char[] _text = new char[48];
        private IRecording? _recording;
        private float[] _block = [];
        private (long First, long End) _held;

        public int Column => column;

        public void Write(XmlWriter xml, long first, long end)
        {
            _recording ??= open();
            var width = _recording.ChannelNames.Count;
            _block = _block.Length == 0 ? new float[RecordingBlocks.Instants * width] : _block;
            for (var at = first; at < end; at++)
            {
                while (at >= _held.End)
                {
                    _held = _recording.Read(_block) is > 0 and var count
                        ? (_held.End, _held.End + count)
                        : throw new InvalidDataException("The recording changed while it was being written.");
                }

                var microvolts = (long)Math.Round(_block[((at - _held.First) * width) + column]);
                microvolts.TryFormat(_text.AsSpan(1), out var length, provider: CultureInfo.InvariantCulture);
                _text[0] = ' ';
                xml.WriteRaw(_text, at == first ? 1 : 0, at == first ? length : length + 1);
            }

            if (end == _recording.Length)
            {
                Dispose();
            }
        }

        public void Dispose()
        {
            _recording?.Dispose();
            (_recording, _block) = (null, []);
        }
    }
}
