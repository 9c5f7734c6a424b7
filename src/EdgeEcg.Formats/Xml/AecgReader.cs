using EdgeEcg.Formats.Exchange;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Xml;

/// <summary>Reads the rhythm series of an HL7 annotated ECG, from its root element on.</summary>
internal sealed class AecgReader(XmlWalker xml)
{
    /// <summary>LOINC's "reported age".</summary>
    public const string AgeCode = "21612-7";

    // Each with the time from which its start counts.
    private readonly List<(Stretch Stretch, DateTime? From)> _stretches = [];
    private DateTime? _birth;
    private Patient _patient;
    private int _sets;

    public IRecording Open()
    {
        DateTime? taken = null;
        foreach (var name in xml.Children())
        {
            if (name == "effectiveTime")
            {
                taken = ReadInterval().Start;
            }
            else if (name == "component")
            {
                ForEach("series", ReadSeries);
            }
            else
            {
                ReadSubject();
            }
        }

        xml.Finish();
        var (file, start) = (xml.File, _stretches.Min(one => one.From) ?? taken);
        var stretches = _stretches.ConvertAll(one => one.Stretch with
        {
            StartSeconds = one.Stretch.StartSeconds + ((one.From - start)?.TotalSeconds ?? 0),
        });

        // In a trial, the reported age may be that at enrolment.
        var patient = _patient with { AgeYears = Fields.AgeYears(_birth, start) ?? _patient.AgeYears };
        return StretchGroup.Open(file, stretches, () => new DigitSamples(new XmlWalker(file)), patient, start);
    }

    /// <summary>An increment such as 0.002778 s is a whole rate, rounded. A short one, 0.003 s, is exact.</summary>
    private static double RateOf(double seconds)
    {
        var whole = Math.Round(1 / seconds);
        return Math.Abs(Math.Round(seconds, 4) - seconds) > 1e-16
            && Enumerable.Range(5, 11).Any(digits => Math.Abs(Math.Round(1 / whole, digits) - seconds) < 1e-16)
            ? whole
            : Math.Round(1 / seconds, 9);
    }

    private void ForEach(string child, Action read)
    {
        foreach (var _ in xml.Children().Where(name => name == child))
        {
            read();
        }
    }

    private (DateTime? Start, DateTime? End) ReadInterval()
    {
        (DateTime? Start, DateTime? End) times = (Fields.Time(xml["value"]), null);
        foreach (var name in xml.Children())
        {
            times = name switch
            {
                "low" or "center" => (Fields.Time(xml["value"]), times.End),
                "high" => (times.Start, Fields.Time(xml["value"])),
                _ => times,
            };
        }

        return times;
    }

    private void ReadSubject()
    {
        var code = "";
        foreach (var name in xml.Descendants())
        {
            switch (name)
            {
                case "administrativeGenderCode":
                    _patient = _patient with { Sex = Fields.SexOf(xml["code"]) };
                    break;
                case "birthTime":
                    _birth = Fields.Time(xml["value"]);
                    break;
                case "code":
                    code = xml["code"];
                    break;
                case "value" when code == AgeCode:
                    _patient = _patient with { AgeYears = Fields.AgeYears(xml["value"], xml["unit"]) };
                    break;
            }
        }
    }

    // Beats that were derived from a series lie deeper in it, and are passed over.
    private void ReadSeries()
    {
        var isRhythm = true;
        (DateTime? Start, DateTime? End) times = default;
        foreach (var name in xml.Children())
        {
            if (name == "code")
            {
                isRhythm = !xml["code"].Contains("BEAT", StringComparison.OrdinalIgnoreCase);
            }
            else if (name == "effectiveTime")
            {
                times = ReadInterval();
            }
            else if (name == "component" && isRhythm)
            {
                ForEach("sequenceSet", () => ReadSet(times.Start, times.End - times.Start));
            }
        }
    }

    private void ReadSet(DateTime? seriesStart, TimeSpan? duration)
    {
        var set = new SequenceSet { From = seriesStart, Duration = duration };
        ForEach("component", () => ForEach("sequence", () => ReadSequence(set)));
        if (set.Leads.Count == 0)
        {
            return;
        }

        var (longest, shortest) = (set.Leads.Max(lead => lead.Count), set.Leads.MinBy(lead => lead.Count)!);
        if (shortest.Count < longest)
        {
            xml.File.Warn($"lead '{shortest.Label}' has {longest - shortest.Count} samples fewer than the others.");
        }

        var (rateHz, number) = (Fields.RateHz(xml.File, set.RateHz), _sets++);
        _stretches.AddRange(set.Leads.Select(lead =>
            (lead with { RateHz = rateHz, StartSeconds = set.StartSeconds, Set = number }, set.From)));
    }

    private void ReadSequence(SequenceSet set)
    {
        var (code, shown) = ("", "");
        foreach (var name in xml.Children())
        {
            if (name == "code")
            {
                (code, shown) = (xml["code"], xml["displayName"]);
            }
            else if (name == "value" && code.StartsWith("TIME", StringComparison.OrdinalIgnoreCase))
            {
                ReadTime(set, isAbsolute: !code.Contains("RELATIVE", StringComparison.OrdinalIgnoreCase));
            }
            else if (name == "value")
            {
                ReadLead(set, LeadCodes.NameOf(code) ?? (shown.Length > 0 ? shown : code.Length > 0 ? code : "ECG"));
            }
        }
    }

    private void ReadTime(SequenceSet set, bool isAbsolute)
    {
        foreach (var name in xml.Children())
        {
            if (name == "increment")
            {
                set.RateHz = Seconds(name) is { } seconds ? RateOf(seconds) : null;
            }
            else if (name == "head" && isAbsolute)
            {
                set.From = Fields.Time(xml["value"]) ?? (_sets == 0
                    ? set.From
                    : throw xml.Fault($"a sequence set begins at '{xml["value"]}', which is no time"));
            }
            else if (name == "head")
            {
                set.StartSeconds = Seconds(name) ?? 0;
            }
        }
    }

    private double? Seconds(string name) => Fields.Number(xml.File, name, xml["value"]) / InASecond(xml["unit"]);

    private double InASecond(string unit) => unit.ToUpperInvariant() switch
    {
        "S" or "" => 1,
        "MS" => 1e3,
        "US" => 1e6,
        _ => throw xml.Fault($"a time is in '{unit}'; s, ms and us are read"),
    };

    private void ReadLead(SequenceSet set, string label)
    {
        if (_stretches.Count + set.Leads.Count == StretchGroup.MostStretches)
        {
            throw xml.Fault($"it goes over the limit of {StretchGroup.MostStretches} runs of samples");
        }

        var (lead, originUnit) = (new Stretch(label, "", 0, 0, 0), "");
        foreach (var name in xml.Children())
        {
            if (name == "origin")
            {
                (lead, originUnit) =
                    (lead with { Origin = Fields.Number(xml.File, name, xml["value"]) ?? 0 }, xml["unit"]);
            }
            else if (name == "scale" && Fields.Number(xml.File, name, xml["value"]) is { } scale)
            {
                lead = lead with { Scale = scale, Unit = xml["unit"] };
            }
            else if (name == "digits")
            {
                var samples = new DigitSamples(xml);
                var expected = set.Leads.FirstOrDefault()?.Count ?? set.Duration?.TotalSeconds * set.RateHz;
                xml.Shortfall = () => $"it ends in lead '{label}' after about {samples.Count} samples"
                    + (expected > 0 ? $" of {expected:0}" : "") + ", and any further leads are missing";
                lead = lead with { Place = xml.Place, Count = samples.Survey() };
                xml.Shortfall = null;
            }
        }

        var inScaleUnits = Units.MicrovoltsIn(originUnit) / Units.MicrovoltsIn(lead.Unit) ?? 1;
        set.Leads.Add(lead.Place > 0
            ? lead with { Origin = lead.Origin * inScaleUnits }
            : throw xml.Fault($"lead '{label}' has no digits. Encoded samples, or another file's, are not read"));
    }

    private sealed class SequenceSet
    {
        public List<Stretch> Leads { get; } = [];

        public DateTime? From { get; set; }

        public TimeSpan? Duration { get; init; }

        public double StartSeconds { get; set; }

        public double? RateHz { get; set; }
    }
}
