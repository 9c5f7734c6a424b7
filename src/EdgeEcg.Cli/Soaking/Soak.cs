using EdgeEcg.Analysis;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Monitor.Flagging;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Soaking;

/// <summary>
/// Plays a <see cref="SoakScript"/> through the home profile, and holds it to what weeks of wear allow.
/// </summary>
internal sealed class Soak
{
    private const double LatestAlarmSeconds = 10;

    // What follows the alarm is sent too.
    private const double VtRecordsWithinSeconds = 60;

    private readonly SoakScript _script;
    private readonly int _mostRoutineInADay;

    public Soak(SoakPatient patient, SoakScript script, Assessor assessor, int seed, CancellationToken cancellation)
    {
        (_script, _mostRoutineInADay) = (script, patient == SoakPatient.Healthy ? 1 : 5);
        var heart = new SyntheticHeart(script.Parts.Select(part => part.Segment), seed: seed);
        Wear = new Wear(heart.Montage, new() { Patient = new(60, Sex.Male) }, assessor);
        var second = new Frame[SampleClock.RateHz];
        foreach (var (segment, off) in script.Parts)
        {
            cancellation.ThrowIfCancellationRequested();
            for (var i = 0; i < segment.DurationS; i++)
            {
                Wear.Pipeline.Push(second.AsSpan(0, heart.Read(second)), off);
            }
        }

        Wear.Pipeline.Complete();
    }

    public Wear Wear { get; }

    /// <summary>The records that the planted VT does not account for.</summary>
    public IEnumerable<Raised> Others => Wear.Records.Where(
        record => record.Kind != Kinds.Vt || record.RaisedS - _script.VtStartS is < 0 or > VtRecordsWithinSeconds);

    public double? VtDelaySeconds =>
        Wear.Records.Except(Others).FirstOrDefault(record => record.Urgent)?.RaisedS - _script.VtStartS;

    public int MostRoutineInADay => Others.Where(record => !record.Urgent)
        .CountBy(record => _script.DayEndsS.FindIndex(end => record.RaisedS <= end))
        .Select(day => day.Value).DefaultIfEmpty().Max();

    public bool Passed => VtDelaySeconds <= LatestAlarmSeconds && !Others.Any(record => record.Urgent)
        && MostRoutineInADay <= _mostRoutineInADay;
}
