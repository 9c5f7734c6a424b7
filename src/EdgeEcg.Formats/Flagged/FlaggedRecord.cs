using System.Security.Cryptography;
using System.Text.Json.Serialization;
using EdgeEcg.Signals;

namespace EdgeEcg.Formats.Flagged;

public enum Urgency
{
    Routine,
    Urgent,
}

/// <summary>
/// What a device sends to its clinic: a stretch of ECG and why it was flagged. These types are the stored format, so
/// they are kept apart from the analysis's own. Sets of words that may grow, such as kinds, are strings.
/// </summary>
public sealed record FlaggedRecord
{
    /// <summary>8 to 64 lower-case letters, digits and hyphens. See <see cref="NewId"/>.</summary>
    public required string Id { get; init; }

    /// <summary>"af", "brady", "morphology" and so on. A newer device may send a kind that is new.</summary>
    public required string Kind { get; init; }

    public required Urgency Urgency { get; init; }

    /// <summary>"home" or "clinic".</summary>
    public required string Profile { get; init; }

    /// <summary>When the first frame was acquired, by the device's wall clock.</summary>
    public required DateTimeOffset RecordedAt { get; init; }

    /// <summary>Where the waveform starts, in seconds since the stream began.</summary>
    [JsonPropertyName("start_s")]
    public required double StartSeconds { get; init; }

    [JsonIgnore]
    public double EndSeconds => StartSeconds + Waveform.Seconds;

    /// <summary>When the monitor decided, in seconds since the stream began.</summary>
    [JsonPropertyName("raised_s")]
    public required double RaisedSeconds { get; init; }

    /// <summary>
    /// True when the device never learnt the true time, so that <see cref="RecordedAt"/> may be far off.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool TimeUnsure { get; init; }

    /// <summary>The same in all records of one episode, and in the account of its end.</summary>
    public string? EpisodeId { get; init; }

    /// <summary>Of a record of kind "request", the clinician's request that it answers.</summary>
    public string? RequestId { get; init; }

    /// <summary>In the clinic profile, the ID that the health worker entered.</summary>
    public string? PersonId { get; init; }

    /// <summary>Of a record of kind "symptom", what the wearer felt, if they said.</summary>
    public string? Symptom { get; init; }

    public Placement Placement { get; init; }

    /// <summary>Whether the device was told that the wearer has a pacemaker or an ICD.</summary>
    public bool Implant { get; init; }

    public int? AgeYears { get; init; }

    public Sex Sex { get; init; }

    public required RecordWaveform Waveform { get; init; }

    public required IReadOnlyList<RecordBeat> Beats { get; init; }

    /// <summary>The first frame of the 10 s window that the verdict and all below it describe.</summary>
    public int JudgedFrame { get; init; }

    /// <summary>"normal", "abnormal" or "unreadable".</summary>
    public required string Verdict { get; init; }

    public double? PAbnormal { get; init; }

    public required IReadOnlyList<string> Reasons { get; init; }

    public required IReadOnlyList<RecordFinding> Findings { get; init; }

    public required RecordMeasurements Measurements { get; init; }

    /// <summary>A probability for each class that the model knows; empty when the rules judged alone.</summary>
    public required IReadOnlyDictionary<string, double> Scores { get; init; }

    /// <summary>True when the window is not fit to be a diagnostic 12-lead ECG.</summary>
    public bool Retake { get; init; }

    /// <summary>What was wrong with the signal, and what to do about it.</summary>
    public required IReadOnlyList<string> Advice { get; init; }

    public required string SoftwareVersion { get; init; }

    /// <summary>The model's name and version, or "rules".</summary>
    public required string Model { get; init; }

    /// <summary>128 random bits, so that devices need neither a right clock nor each other to keep ids apart.</summary>
    internal static string NewId() => RandomNumberGenerator.GetHexString(32, lowercase: true);
}

/// <summary>The ECG as acquired: unfiltered, with electrode offsets, and NaN where a sample is missing.</summary>
[JsonConverter(typeof(WaveformShapeConverter))]
public sealed record RecordWaveform(double RateHz, Montage Montage, Frame[] Frames)
{
    public double Seconds => Length / RateHz;

    /// <summary>Frames that a stored record has, and that are not in <see cref="Frames"/>.</summary>
    internal int LeftPacked { get; init; }

    internal int Length => Frames.Length + LeftPacked;
}

/// <summary>One heartbeat.</summary>
/// <param name="Frame">Where its QRS peaks in the record's waveform.</param>
/// <param name="Symbol">Its class, as in PhysioNet's annotations: N, L, R, A, V, F, / or Q.</param>
public sealed record RecordBeat(int Frame, char Symbol);

/// <summary>One statement about the ECG.</summary>
/// <param name="Code">Its SNOMED CT concept.</param>
/// <param name="Severity">"normal", "borderline", "abnormal" or "critical".</param>
public sealed record RecordFinding(string Code, string Name, string Reason, string Severity)
{
    public const int MapRateHz = 25;

    /// <summary>
    /// How much each instant of the judged window spoke for the finding in the network, from 0 to 255, at
    /// <see cref="MapRateHz"/>. Null for a finding that the network did not make or cannot place.
    /// </summary>
    public byte[]? ActivationMap { get; init; }
}

/// <summary>What could not be measured is null.</summary>
public sealed record RecordMeasurements
{
    public double? HeartRateBpm { get; init; }

    public double? PrMs { get; init; }

    public double? QrsMs { get; init; }

    public double? QtMs { get; init; }

    public double? QtcMs { get; init; }

    public double? QrsAxisDegrees { get; init; }
}
