using EdgeEcg.Analysis;
using EdgeEcg.Clinic.Data;
using EdgeEcg.Clinic.Records;
using EdgeEcg.Clinic.Storage;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Reports;
using EdgeEcg.Signals;

namespace EdgeEcg.Clinic.Reading;

/// <summary>Joins a stored record with its patient and readings, for reports and FHIR.</summary>
internal sealed class Studies(ClinicDb db, IWaveformStore waveforms, TimeProvider clock)
{
    /// <summary>The clinic's own entry counts before what the device was told.</summary>
    public static Patient SubjectOf(StoredRecord record, FlaggedRecord flagged) => new(
        (record.TimeUnsure ? null : AgeOf(record.Patient, record.RecordedAt)) ?? flagged.AgeYears,
        record.Patient is { Sex: not Sex.Unknown and var sex } ? sex : flagged.Sex)
    {
        Placement = flagged.Placement,
    };

    /// <summary>Null without a date of birth, and before it.</summary>
    public static int? AgeOf(ClinicPatient? patient, DateTime at) =>
        patient?.BirthDate is { } born && DateOnly.FromDateTime(at) is var day && born <= day
            ? day.Year - born.Year - (born.AddYears(day.Year - born.Year) > day ? 1 : 0)
            : null;

    public static PatientIdentity IdentityOf(ClinicPatient? patient, DateTime at) => new()
    {
        Name = patient is { Name.Length: > 0 } ? patient.Name : null,
        Identifier = patient?.PersonId,
        BirthDate = patient?.BirthDate,
        AgeYears = AgeOf(patient, at),
        Sex = patient?.Sex ?? Sex.Unknown,
    };

    public static SignedReading Signed(StoredReading reading) => new(
        reading.SignerName,
        reading.SignedAt,
        [
            new ReadingStatement(Phrases.Of(reading.Conclusion)),
            .. reading.Stated().Select(s => new ReadingStatement(s.Name, Vocabulary.Find(s.Code)?.Code)),
        ],
        reading.AmendmentReason is { } reason ? $"Amended because: {reason}\n{reading.Note}".TrimEnd() : reading.Note)
    {
        Outcome = Phrases.Of(reading.Decision),
    };

    /// <summary>What the row alone tells of a record whose waveform is lost. All its samples are missing.</summary>
    public static FlaggedRecord Outline(StoredRecord record) => new()
    {
        Id = record.Id,
        Kind = record.Kind,
        Urgency = record.Urgency,
        Profile = "not known",
        RecordedAt = record.RecordedAt,
        TimeUnsure = record.TimeUnsure,
        StartSeconds = 0,
        RaisedSeconds = 0,
        Waveform = new(
            SampleClock.RateHz, Montage.TwelveLead, [.. Enumerable.Repeat(Frame.Missing, EcgWindow.StandardFrames)]),
        Beats = [],
        Verdict = record.Verdict,
        Reasons = [record.Headline],
        Findings = [],
        Measurements = new() { HeartRateBpm = record.HeartRateBpm },
        Scores = new Dictionary<string, double>(),
        Advice = [],
        SoftwareVersion = "not known",
        Model = "not known",
    };

    /// <exception cref="WaveformLostException">Its bytes are lost or damaged.</exception>
    public async Task<FlaggedRecord> DecodeAsync(StoredRecord record, CancellationToken cancellation) =>
        FlaggedRecordCodec.Decode(await waveforms.GetAsync(record, cancellation));

    /// <param name="record">As <see cref="ReadingQueries.Described"/> loads it.</param>
    public async Task<EcgStudy> OfAsync(StoredRecord record, CancellationToken cancellation)
    {
        var flagged = await DecodeAsync(record, cancellation);
        var subject = SubjectOf(record, flagged);
        return EcgStudy.Of(flagged) with
        {
            Patient = IdentityOf(record.Patient, record.RecordedAt) with
            {
                AgeYears = subject.AgeYears,
                Sex = subject.Sex,
            },
            Site = record.Site.Name,
            Device = record.Device.Name,
            TimeZone = clock.LocalTimeZone,
            Readings = (await db.ReadingsOfAsync(record, cancellation)).ConvertAll(Signed),
        };
    }
}
