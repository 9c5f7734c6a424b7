using EdgeEcg.Devices.Emulation;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Soaking;

internal enum SoakPatient
{
    Healthy,

    /// <summary>Permanent atrial fibrillation with left bundle branch block.</summary>
    AfLbbb,
}

/// <summary>Days in the life of a synthetic patient, with one VT planted on the last of them.</summary>
internal sealed class SoakScript
{
    public const double VtSeconds = 20;

    // A heart rate takes about a minute to rise or fall by 40.
    private const double StepSeconds = 5;
    private const double StepBpm = 3;

    // So often the patient turns, and the rate drifts.
    private const double LongestStillSeconds = 600;
    private const double ShortestActivitySeconds = 40;

    private static readonly Noise Sitting = new() { MuscleUv = 10, DriftUv = 60, MainsUv = 30 };
    private static readonly Noise Walking = new() { MuscleUv = 25, DriftUv = 300, MotionUv = 40 };
    private static readonly Noise Running = new() { MuscleUv = 50, DriftUv = 500, MotionUv = 90 };
    private static readonly Noise Tugging = new() { MuscleUv = 80, DriftUv = 800, MotionUv = 600 };

    private static readonly Activity[] Day =
    [
        new(1.5, 70, Sitting),
        new(0.1, 80, Tugging),
        new(1, 100, Walking),
        new(3, 72, Sitting),
        new(0.5, 74, Sitting, Electrodes.V3),
        new(2, 76, Sitting) { HasVt = true },
        new(0.5, 108, Walking),
        new(0.6, 163, Running),
        new(0.3, 95, Walking),
        new(0.4, 85, Tugging, Electrodes.RA | Electrodes.LA | Electrodes.LL),
        new(3, 70, Sitting),
        new(0.1, 78, Tugging),
        new(0.5, 72, Sitting, Electrodes.LL),
        new(2.5, 64, Sitting),
        new(4, 52, Noise.Quiet),
        new(0.3, 54, Noise.Quiet, Electrodes.RA),
        new(3.7, 47, Noise.Quiet),
    ];

    private readonly SoakPatient _patient;
    private readonly Random _random;
    private double _bpm = Day[0].Bpm;

    /// <param name="dayHours">
    /// Under 24, each part of the day is shortened in proportion, but not its changes of rate.
    /// </param>
    public SoakScript(SoakPatient patient, int days, double dayHours, int seed)
    {
        (_patient, _random) = (patient, new Random(seed));
        for (var day = 1; day <= days; day++)
        {
            foreach (var activity in Day)
            {
                Live(activity, Math.Max(ShortestActivitySeconds, activity.Hours * 3600 * dayHours / 24), day == days);
            }

            DayEndsS.Add(Seconds);
        }
    }

    public List<(HeartSegment Segment, Electrodes Off)> Parts { get; } = [];

    public List<double> DayEndsS { get; } = [];

    public double VtStartS { get; private set; }

    public double Seconds { get; private set; }

    private double Between(double least, double most) => double.Lerp(least, most, _random.NextDouble());

    private void Live(Activity activity, double seconds, bool isLastDay)
    {
        // An electrode is tugged as it comes loose.
        if (activity.Off != Electrodes.None)
        {
            Add(Posture(Tugging), 4, Electrodes.None);
        }

        for (var end = Seconds + seconds; Seconds < end;)
        {
            var (posture, bpm) = (Posture(activity.Noise), activity.Bpm * Between(0.95, 1.05));
            while (Math.Abs(bpm - _bpm) > StepBpm)
            {
                _bpm += Math.CopySign(StepBpm, bpm - _bpm);
                Add(posture, StepSeconds, activity.Off);
            }

            _bpm = bpm;
            Add(
                posture,
                Math.Clamp(Math.Ceiling(end - Seconds), ShortestActivitySeconds, LongestStillSeconds),
                activity.Off);
        }

        if (activity.HasVt && isLastDay)
        {
            VtStartS = Seconds;
            Parts.Add((new(Rhythm.VentricularTachycardia, VtSeconds) { Noise = activity.Noise }, Electrodes.None));
            Seconds += VtSeconds;
        }
    }

    private HeartSegment Posture(Noise noise) => _patient == SoakPatient.Healthy
        ? new(Rhythm.Sinus, 1) { Noise = noise, Gain = Between(0.75, 1.25), AxisDeg = Between(15, 85) }
        : new(Rhythm.AtrialFibrillation, 1)
        {
            Noise = noise,
            Gain = Between(0.75, 1.25),
            AxisDeg = Between(-45, 10),
            Conduction = Conduction.LeftBundleBranchBlock,
        };

    private void Add(HeartSegment posture, double seconds, Electrodes off)
    {
        // AF under treatment runs from 60 asleep to 140 at its fastest.
        var bpm = _patient == SoakPatient.Healthy ? _bpm : 28 + (0.66 * _bpm);
        Parts.Add((posture with { DurationS = seconds, Bpm = bpm }, off));
        Seconds += seconds;
    }

    private sealed record Activity(double Hours, double Bpm, Noise Noise, Electrodes Off = Electrodes.None)
    {
        public bool HasVt { get; init; }
    }
}
