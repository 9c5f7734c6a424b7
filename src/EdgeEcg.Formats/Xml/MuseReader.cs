using System.Globalization;
using EdgeEcg.Formats.Exchange;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Xml;

/// <summary>Reads the rhythm in a GE MUSE resting ECG, from its root element on.</summary>
internal sealed class MuseReader(XmlWalker xml)
{
    private static readonly HashSet<string> Details =
        ["PatientAge", "AgeUnits", "DateofBirth", "Gender", "AcquisitionDate", "AcquisitionTime"];

    // MUSE writes the month first in every country.
    private static readonly string[] DateFormats = ["M-d-yyyy", "yyyy-MM-dd"];

    private readonly List<Stretch> _stretches = [];
    private readonly Dictionary<string, string> _details = [];
    private int _sets;

    public IRecording Open()
    {
        foreach (var name in xml.Children())
        {
            if (name == "Waveform")
            {
                ReadWaveform();
            }
            else if (name is "PatientDemographics" or "TestDemographics")
            {
                foreach (var field in xml.Children().Where(Details.Contains))
                {
                    _details[field] = xml.Text();
                }
            }
        }

        xml.Finish();
        var start = TimeOnly.TryParse(Detail("AcquisitionTime"), CultureInfo.InvariantCulture, out var time)
            ? Date("AcquisitionDate") + time.ToTimeSpan()
            : null;
        var age = Fields.AgeYears(Detail("PatientAge"), Detail("AgeUnits"))
            ?? Fields.AgeYears(Date("DateofBirth"), Date("AcquisitionDate"));
        var (file, patient) = (xml.File, new Patient(age, Fields.SexOf(Detail("Gender"))));
        return StretchGroup.Open(file, _stretches, () => new Base64Samples(new XmlWalker(file)), patient, start);
    }

    private string? Detail(string name) => _details.GetValueOrDefault(name);

    private DateTime? Date(string name) =>
        DateTime.TryParseExact(Detail(name), DateFormats, CultureInfo.InvariantCulture, default, out var day)
        && day.Year < 9000 ? day : null;

    private double? Number(string name) => Fields.Number(xml.File, name, xml.Text());

    private void ReadWaveform()
    {
        var (leads, isRhythm) = (new List<(Stretch Stretch, double Skipped)>(), true);
        double? rateBase = null, exponent = null, claimed = null;
        foreach (var name in xml.Children())
        {
            switch (name)
            {
                case "WaveformType":
                    isRhythm = xml.Text().Equals("Rhythm", StringComparison.OrdinalIgnoreCase);
                    break;
                case "NumberofLeads":
                    claimed = Number(name);
                    break;
                case "SampleBase":
                    rateBase = Number(name);
                    break;
                case "SampleExponent":
                    exponent = Number(name);
                    break;
                case "LeadData" when isRhythm && _stretches.Count + leads.Count == StretchGroup.MostStretches:
                    throw xml.Fault($"it goes over the limit of {StretchGroup.MostStretches} runs of samples");
                case "LeadData" when isRhythm:
                    leads.Add(ReadLead(claimed - leads.Count - 1 ?? 0));
                    break;
            }
        }

        if (!isRhythm)
        {
            return;
        }

        if (claimed > leads.Count)
        {
            xml.File.Warn($"it claims {claimed} leads and holds {leads.Count}.");
        }

        var (rateHz, set) = (Fields.RateHz(xml.File, rateBase * Math.Pow(10, exponent ?? 0)), _sets++);
        _stretches.AddRange(leads.Select(lead => lead.Stretch with
        {
            RateHz = rateHz,
            Set = set,
            StartSeconds = lead.Stretch.StartSeconds != 0 ? lead.Stretch.StartSeconds : lead.Skipped / rateHz,
        }));
    }

    /// <returns>The lead without its rate, and after how many samples it begins.</returns>
    private (Stretch Stretch, double Skipped) ReadLead(double leadsToCome)
    {
        var (lead, isOff, checksum) = (new Stretch("ECG", "", 0, 0, 0), false, 0u);
        var samples = new Base64Samples(xml);
        double? claimed = null, scale = null, skipped = null, claimedChecksum = null;
        foreach (var name in xml.Children())
        {
            switch (name)
            {
                case "LeadID" when xml.Text() is { Length: > 0 } label:
                    lead = lead with { Label = LeadCodes.Of(label)?.Name ?? label };
                    break;
                case "LeadAmplitudeUnits":
                    lead = lead with { Unit = xml.Text() };
                    break;
                case "LeadTimeOffset":
                    lead = lead with { StartSeconds = Number(name) / 1000 ?? 0 };
                    break;
                case "LeadOffsetFirstSample":
                    skipped = Number(name);
                    break;
                case "LeadAmplitudeUnitsPerBit":
                    scale = Number(name);
                    break;
                case "LeadSampleCountTotal":
                    claimed = Number(name);
                    break;
                case "LeadDataCRC32":
                    claimedChecksum = Fields.Lenient(xml.Text());
                    break;
                case "LeadOff":
                    isOff = xml.Text().Equals("TRUE", StringComparison.OrdinalIgnoreCase);
                    break;
                case "LeadSampleSize" when Number(name) is { } size and not 2:
                    throw xml.Fault($"its samples have {size} bytes, and only those of 2 are read");
                case "WaveFormData":
                    xml.Shortfall = () => $"it ends in lead '{lead.Label}' after about {samples.Count} samples"
                        + (claimed is null ? "" : $" of {claimed}")
                        + (leadsToCome > 0 ? $", and {leadsToCome} more leads are missing" : "");
                    lead = lead with { Place = xml.Place, Count = samples.Survey() };
                    (checksum, xml.Shortfall) = (samples.Checksum, null);
                    break;
            }
        }

        if (claimed > lead.Count)
        {
            throw xml.File.Fault($"lead '{lead.Label}' claims {claimed} samples and holds {lead.Count}: "
                + $"{claimed - lead.Count} are missing.");
        }

        // Programs that do not work the checksum out write 0, and some write it with a sign.
        if (claimedChecksum is { } expected and not 0 && unchecked((uint)(long)expected) != checksum)
        {
            xml.File.Warn($"lead '{lead.Label}' fails its checksum: it was damaged or edited.");
        }

        if (isOff)
        {
            xml.File.Warn($"it marks lead '{lead.Label}' as off.");
        }

        if (skipped > 0 || lead.StartSeconds != 0)
        {
            xml.File.Warn("its leads have offsets in time, and were placed by them.");
        }

        return (scale is null ? lead with { Unit = "" } : lead with { Scale = scale.Value }, skipped ?? 0);
    }
}
