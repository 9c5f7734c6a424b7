using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using EdgeEcg.Formats.Charts;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Reports;
using Hl7.Fhir.Model;
using Sex = EdgeEcg.Signals.Sex;

namespace EdgeEcg.Formats.Fhir;

/// <summary>Maps one study to resources. docs/reports.md has the table.</summary>
internal sealed class BundleBuilder(EcgStudy study)
{
    // R4's profile for this category asks for a time, also of an undated ECG.
    private const string VitalSigns = "vital-signs";

    private const string Disclaimer = "Not from a certified medical device.";

    // A FHIR string holds 1 MB, and a character takes up to three bytes of it.
    private const int LongestText = 300_000;

    private readonly Bundle _bundle = new() { Type = Bundle.BundleType.Collection };
    private readonly byte[] _fingerprint = SHA256.HashData(MemoryMarshal.AsBytes(study.Waveform.Frames.AsSpan()));

    public Bundle Build()
    {
        Add("patient", Patient());
        Add("device", Device());
        List<ResourceReference> results = [.. Waveforms(), .. Measurements(), .. Findings()];
        if (study is { Patient: { BirthDate: null, AgeYears: { } years } })
        {
            var age = Observed(FhirCodes.Loinc("30525-0", "Age"), "survey", 0);
            (age.Value, age.Device) = (new Quantity(years, "a", FhirCodes.Ucum), null);
            Add("age", age);
        }

        if (study.Verdict is not null || study.Readings.Count > 0)
        {
            Add("report", Report(results));
        }

        return _bundle;
    }

    /// <summary>FHIR has no empty string.</summary>
    private static string? Text(string? text) => PlainText.Clean(text ?? "").Trim() switch
    {
        "" => null,
        { Length: > LongestText } clean => PlainText.Clean($"{clean[..LongestText]}… (cut short)"),
        var clean => clean,
    };

    private static List<Annotation> Notes(params string?[] notes) =>
        [.. notes.Select(Text).OfType<string>().Select(note => new Annotation { Text = Literal(note) })];

    /// <summary>A note is Markdown, in which a user's text must not become a link, an image or HTML.</summary>
    private static string Literal(string text) =>
        string.Concat(text.Select(c => @"\`*_[]<>#|".Contains(c) ? $"\\{c}" : $"{c}"));

    private static List<Identifier> Identifiers(string? value) =>
        Text(value) is { } text ? [new Identifier { Value = text }] : [];

    private static List<ResourceReference> Named(string? name) =>
        Text(name) is { } text ? [new ResourceReference { Display = text }] : [];

    /// <summary>A UUID of version 8 (RFC 9562) from the record and the resource's part in it.</summary>
    private Guid IdOf(string part)
    {
        var hash = SHA256.HashData([.. _fingerprint, .. Encoding.UTF8.GetBytes($"{study.Id}/{part}")]);
        (hash[6], hash[8]) = ((byte)(0x80 | (hash[6] & 0x0F)), (byte)(0x80 | (hash[8] & 0x3F)));
        return new Guid(hash.AsSpan(0, 16), bigEndian: true);
    }

    private ResourceReference To(string part) => new($"urn:uuid:{IdOf(part)}");

    private ResourceReference Add(string part, Resource resource)
    {
        resource.Id = IdOf(part).ToString();
        _bundle.Entry.Add(new Bundle.EntryComponent { FullUrl = To(part).Reference, Resource = resource });
        return To(part);
    }

    private FhirDateTime? TimeAt(double seconds) =>
        study.RecordedAt is { } start ? new FhirDateTime(start.AddSeconds(seconds).ToUniversalTime()) : null;

    private Patient Patient() => new()
    {
        Identifier = Identifiers(study.Patient.Identifier),
        Name = Text(study.Patient.Name) is { } name ? [new HumanName { Text = name }] : [],
        BirthDate = Text(PlainText.Invariant($"{study.Patient.BirthDate:yyyy-MM-dd}")),
        Gender = study.Patient.Sex switch
        {
            Sex.Male => AdministrativeGender.Male,
            Sex.Female => AdministrativeGender.Female,
            _ => AdministrativeGender.Unknown,
        },
    };

    private Device Device()
    {
        (string Name, string? Value)[] versions =
            [("EdgeEcg", Text(study.SoftwareVersion)), ("Model", Text(study.Model))];
        return new Device
        {
            Type = new CodeableConcept { Text = "Electrocardiograph" },
            DeviceName = Text(study.Device) is { } name
                ? [new() { Name = name, Type = DeviceNameType.UserFriendlyName }]
                : [],
            Version =
            [
                .. versions.Where(version => version.Value is not null).Select(version => new Device.VersionComponent
                {
                    Type = new CodeableConcept { Text = version.Name },
                    Value = version.Value,
                }),
            ],
        };
    }

    private Observation Observed(CodeableConcept code, string category, double atS) => new()
    {
        Status = ObservationStatus.Final,
        Category = [FhirCodes.Category(category)],
        Code = code,
        Subject = To("patient"),
        Device = To("device"),
        Effective = (DataType?)TimeAt(atS) ?? (category == VitalSigns ? FhirCodes.UnknownTime() : null),
    };

    /// <summary>It stays preliminary beside a signed reading, since the physician may have dismissed it.</summary>
    private Observation ByMachine(CodeableConcept code, DataType value, string category = "procedure")
    {
        var observation = Observed(code, category, study.JudgedS);
        (observation.Status, observation.Value) = (ObservationStatus.Preliminary, value);
        observation.Method = new CodeableConcept { Text = "Machine analysis" };
        return observation;
    }

    private IEnumerable<ResourceReference> Waveforms()
    {
        var (rateHz, montage, frames) = study.Waveform;
        foreach (var (index, part) in frames.Chunk(FhirSamples.MostFrames).Index())
        {
            var startS = (double)index * FhirSamples.MostFrames / rateHz;
            var observation = Observed(FhirCodes.Mdc(null, "ECG waveform"), "procedure", startS);
            observation.Component = FhirSamples.Components(part, rateHz, montage);
            observation.Note = Notes(
                PlainText.Invariant($"As acquired, with any electrode offsets, from {startS:0.###} s of the record."),
                ReportWords.Of(study.Placement) is { } placement ? $"Limb electrodes {placement}." : null,
                study.TimeUnsure ? "The device's clock may be wrong." : null,
                study.Implant ? "The patient has a pacemaker or an ICD." : null,
                study.Symptom is null ? null : $"Symptom: {study.Symptom}");
            yield return Add($"waveform/{index}", observation);
        }
    }

    private IEnumerable<ResourceReference> Measurements()
    {
        var measured = study.Measurements;
        (string Code, string Name, double? Value, string Unit)[] all =
        [
            ("8867-4", "Heart rate", measured.HeartRateBpm, "/min"),
            ("8625-6", "P-R Interval", measured.PrMs, "ms"),
            ("8633-0", "QRS duration", measured.QrsMs, "ms"),
            ("8634-8", "Q-T interval", measured.QtMs, "ms"),
            ("76634-5", "Q-T interval corrected based on Fridericia formula", measured.QtcMs, "ms"),
            ("8632-2", "QRS axis", measured.QrsAxisDegrees, "deg"),
        ];
        return all.Where(item => item.Value is > int.MinValue and < int.MaxValue).Select(item => Add(
            item.Code,
            ByMachine(
                FhirCodes.Loinc(item.Code, item.Name),
                new Quantity((int)Math.Round(item.Value!.Value), item.Unit, FhirCodes.Ucum),
                item.Unit == "/min" ? VitalSigns : "procedure")));
    }

    private IEnumerable<ResourceReference> Findings() => study.Findings.Select((finding, index) =>
    {
        var observation = ByMachine(
            FhirCodes.Loinc("8601-7", "EKG impression"), FhirCodes.Snomed(finding.Code, Text(finding.Name)));
        observation.Interpretation = FhirCodes.Interpretation(finding.Severity) is { } flag ? [flag] : [];
        observation.Note = Notes(finding.Reason);
        return Add($"finding/{index}", observation);
    });

    private DiagnosticReport Report(List<ResourceReference> results)
    {
        var reading = study.Readings is [.., var last] ? last : null;
        return new DiagnosticReport
        {
            Identifier = Identifiers(study.Id),
            Status = study.Readings.Count switch
            {
                0 => DiagnosticReport.DiagnosticReportStatus.Preliminary,
                1 => DiagnosticReport.DiagnosticReportStatus.Final,
                _ => DiagnosticReport.DiagnosticReportStatus.Amended,
            },
            Category = [FhirCodes.Electrocardiac()],
            Code = FhirCodes.Loinc("11524-6", "EKG study"),
            Subject = To("patient"),
            Effective = TimeAt(0),
            Issued = reading?.SignedAt.ToUniversalTime(),
            Performer = Named(study.Site),
            ResultsInterpreter = Named(reading?.Signer),
            Result = results,
            Conclusion = Text(string.Join('\n', Conclusion().Where(line => !string.IsNullOrWhiteSpace(line)))),
            ConclusionCode = [.. (reading?.Statements ?? []).Select(s => FhirCodes.Snomed(s.Code, Text(s.Name)))],
        };
    }

    private IEnumerable<string?> Conclusion()
    {
        if (study.Readings.Count == 0)
        {
            var statements = Wording.GravestFirst(study.Findings).Select(finding => finding.Name)
                .Concat(study.Reasons).Concat(study.Advice).Distinct();
            var flagged = study.Urgent ? "flagged as urgent" : "flagged";
            var flag = study.Kind is null ? "" : $", {flagged}: {Wording.Kind(study.Kind)}";
            yield return $"Machine statement, not confirmed by a physician: {study.Verdict}{flag}.";
            yield return string.Join("; ", statements);
        }

        foreach (var (age, reading) in study.Readings.Reverse().Index())
        {
            var time = ReportWords.Time(reading.SignedAt, TimeZoneInfo.Utc);
            yield return age == 0 ? null : $"Earlier reading, since amended, signed {time} by {reading.Signer}:";
            yield return ReportWords.Conclusion(reading);
            yield return reading.Note;
        }

        yield return study.Retake ? "Not fit to be a diagnostic 12-lead ECG." : null;
        yield return Disclaimer;
    }
}
