using EdgeEcg.Formats.Flagged;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Reports;

/// <summary>An ECG and all that is known of it, for a report or a FHIR bundle. Only the waveform is needed.</summary>
internal sealed record EcgStudy
{
    public required RecordWaveform Waveform { get; init; }

    /// <summary>The record's id or file name.</summary>
    public string? Id { get; init; }

    public DateTimeOffset? RecordedAt { get; init; }

    /// <inheritdoc cref="FlaggedRecord.TimeUnsure"/>
    public bool TimeUnsure { get; init; }

    /// <summary>The zone in which a report gives its times.</summary>
    public TimeZoneInfo TimeZone { get; init; } = TimeZoneInfo.Utc;

    public PatientIdentity Patient { get; init; } = new();

    public string? Site { get; init; }

    public string? Device { get; init; }

    /// <summary>Null when it is not known.</summary>
    public Placement? Placement { get; init; }

    /// <inheritdoc cref="FlaggedRecord.Implant"/>
    public bool Implant { get; init; }

    /// <inheritdoc cref="FlaggedRecord.Symptom"/>
    public string? Symptom { get; init; }

    public IReadOnlyList<RecordBeat> Beats { get; init; } = [];

    /// <inheritdoc cref="FlaggedRecord.JudgedFrame"/>
    public int JudgedFrame { get; init; }

    /// <summary>What it was flagged for, as <see cref="FlaggedRecord.Kind"/>.</summary>
    public string? Kind { get; init; }

    public bool Urgent { get; init; }

    /// <summary>As <see cref="FlaggedRecord.Verdict"/>, or null when it was not analysed.</summary>
    public string? Verdict { get; init; }

    public IReadOnlyList<string> Reasons { get; init; } = [];

    public IReadOnlyList<RecordFinding> Findings { get; init; } = [];

    public RecordMeasurements Measurements { get; init; } = new();

    /// <inheritdoc cref="FlaggedRecord.Retake"/>
    public bool Retake { get; init; }

    /// <inheritdoc cref="FlaggedRecord.Advice"/>
    public IReadOnlyList<string> Advice { get; init; } = [];

    /// <summary>What puts a report in doubt, such as a gain that was assumed. They stand on its first page.</summary>
    public IReadOnlyList<string> Cautions { get; init; } = [];

    public string? SoftwareVersion { get; init; }

    public string? Model { get; init; }

    /// <summary>The signed reading and then its amendments, oldest first. The last one stands.</summary>
    public IReadOnlyList<SignedReading> Readings { get; init; } = [];

    internal double JudgedS => JudgedFrame / Waveform.RateHz;

    public static EcgStudy Of(FlaggedRecord record) => new()
    {
        Waveform = record.Waveform,
        Id = record.Id,
        RecordedAt = record.RecordedAt,
        TimeUnsure = record.TimeUnsure,
        Patient = new PatientIdentity { Identifier = record.PersonId, AgeYears = record.AgeYears, Sex = record.Sex },
        Placement = record.Placement,
        Implant = record.Implant,
        Symptom = record.Symptom,
        Beats = record.Beats,
        JudgedFrame = record.JudgedFrame,
        Kind = record.Kind,
        Urgent = record.Urgency == Urgency.Urgent,
        Verdict = record.Verdict,
        Reasons = record.Reasons,
        Findings = record.Findings,
        Measurements = record.Measurements,
        Retake = record.Retake,
        Advice = record.Advice,
        SoftwareVersion = record.SoftwareVersion,
        Model = record.Model,
    };
}

internal sealed record PatientIdentity
{
    public string? Name { get; init; }

    /// <summary>The clinic's own number for the patient.</summary>
    public string? Identifier { get; init; }

    public DateOnly? BirthDate { get; init; }

    public int? AgeYears { get; init; }

    public Sex Sex { get; init; }
}

/// <summary>What a physician signed.</summary>
internal sealed record SignedReading(
    string Signer, DateTimeOffset SignedAt, IReadOnlyList<ReadingStatement> Statements, string? Note = null)
{
    /// <summary>What became of the machine's flag, in words: "Confirmed", "Corrected" or "Dismissed".</summary>
    public string? Outcome { get; init; }
}

/// <param name="Code">Its SNOMED CT concept, if it has one.</param>
internal sealed record ReadingStatement(string Name, string? Code = null);
