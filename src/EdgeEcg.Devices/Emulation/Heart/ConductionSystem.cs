using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Emulation;

/// <summary>A shape stretched over a time. A QRS carries its beat.</summary>
internal readonly record struct Wave(Frame[] Shape, double StartS, double LengthS, double Gain, TrueBeat? Beat = null);

/// <summary>Turns a script into waves, in the order of time give or take <see cref="DisorderS"/>.</summary>
internal sealed class ConductionSystem(int seed)
{
    /// <summary>No wave starts more than this before one that was given out earlier.</summary>
    public const double DisorderS = 4;

    private const double BreathHz = 0.23;
    private const double FirstBeatS = 0.45;
    private const double PWaveS = 0.104;

    private readonly Random _random = new(seed);
    private readonly List<Wave> _waves = [];
    private HeartSegment _segment = new(Rhythm.Asystole, 0);
    private BeatShape _conducted = WaveShapes.Normal;
    private double _startS;
    private double _endS;
    private double? _lastQrsS;
    private double? _settledRrS;

    private double RrS => 60 / (_segment.Bpm ?? _segment.Rhythm switch
    {
        Rhythm.AtrialFibrillation => 110,
        Rhythm.AtrialFlutter => 150,
        Rhythm.SupraventricularTachycardia => 180,
        Rhythm.VentricularTachycardia => 170,
        Rhythm.VentricularFibrillation => 300,
        Rhythm.ThirdDegreeBlock => 35,
        _ => 70,
    });

    private double PrS => (_segment.PrMs ?? (_segment.Rhythm == Rhythm.FirstDegreeBlock ? 280
        : _segment.Conduction == Conduction.PreExcitation ? 96 : 156)) / 1000;

    public IEnumerable<Wave> Play(IEnumerable<HeartSegment> script)
    {
        foreach (var segment in script)
        {
            (_segment, _startS, _endS) = (segment, _endS, _endS + segment.DurationS);
            _conducted = WaveShapes.Conducted(segment.Conduction).WithAxis(segment.AxisDeg);

            // Each pacemaker of the heart adds its next waves, and tells how far it has come. The hindmost goes next.
            var pacemakers = new PriorityQueue<IEnumerator<double>, double>(
                Pacemakers().Select(steps => (steps.GetEnumerator(), _startS)));
            while (pacemakers.TryDequeue(out var pacemaker, out var reachedS))
            {
                if (pacemaker.MoveNext())
                {
                    pacemakers.Enqueue(pacemaker, pacemaker.Current);
                }

                // An empty wave tells the time while nothing happens.
                yield return new Wave([], reachedS, 0, 0);
                foreach (var wave in _waves)
                {
                    yield return wave;
                }

                _waves.Clear();
            }
        }
    }

    private IEnumerable<double>[] Pacemakers() => _segment.Rhythm switch
    {
        Rhythm.AtrialFibrillation => [Ripples(WaveShapes.AtrialRipples, 0.15), Focus(_conducted, IrregularRrS)],
        Rhythm.AtrialFlutter => Flutter(),
        Rhythm.SupraventricularTachycardia => [Focus(_conducted, SteadyRrS)],
        Rhythm.VentricularTachycardia => [Focus(WaveShapes.Tachycardia, SteadyRrS)],
        Rhythm.VentricularFibrillation => [Ripples(WaveShapes.VentricularRipples, RrS)],
        Rhythm.Asystole when _segment.KeepsPWaves => [Repeat(WaveShapes.SinusP, PWaveS, RrS, FirstQrsS(RrS))],
        Rhythm.Asystole => [Repeat([], 0, 1, _startS)],
        Rhythm.ThirdDegreeBlock =>
            [Repeat(WaveShapes.SinusP, PWaveS, 60 / 78.0, _startS + 0.2), Focus(WaveShapes.Escape, SteadyRrS)],
        Rhythm.Paced => [Focus(WaveShapes.Paced, () => RrS)],
        Rhythm.PacedWithoutCapture => [Repeat(WaveShapes.Spike, SyntheticHeart.SpikeS, RrS, FirstQrsS(RrS))],
        _ => [SinusNode()],
    };

    private IEnumerable<double> SinusNode()
    {
        var rhythm = _segment.Rhythm;
        var every = rhythm == Rhythm.Bigeminy ? 2 : _segment.Every ?? (rhythm >= Rhythm.MobitzI ? 4 : 6);
        var dueS = FirstQrsS(RrS);
        for (var count = 0; dueS < _endS; count++)
        {
            var place = count % every;
            var last = place == every - 1;
            if (last && rhythm is Rhythm.PrematureVentricular or Rhythm.Bigeminy)
            {
                AddBeat(WaveShapes.Ventricular, dueS - (0.38 * RrS));
            }
            else if (last && rhythm == Rhythm.PrematureAtrial)
            {
                dueS -= 0.33 * RrS;
                Add(WaveShapes.EctopicP, dueS - PrS, 0.85 * PWaveS);
                AddBeat(_conducted, dueS, PrS, TrueBeatKind.PrematureAtrial);
                dueS += 0.08 * RrS;
            }
            else
            {
                Add(WaveShapes.SinusP, dueS - PrS, PWaveS);
                if (!(last && rhythm is Rhythm.MobitzI or Rhythm.MobitzII))
                {
                    // Wenckebach: each step of PR is smaller than the one before, so RR shortens.
                    var delayS = rhythm == Rhythm.MobitzI ? 0.2 * (1 - Math.Pow(0.55, place)) : 0;
                    AddBeat(_conducted, dueS + delayS, PrS + delayS);
                }
            }

            dueS += RrS * (1 + (_segment.RespiratoryVariation * (Breath(dueS) + (0.4 * Spread()))));
            yield return dueS;
        }
    }

    private IEnumerable<double> Focus(BeatShape shape, Func<double> nextRrS)
    {
        for (var atS = FirstQrsS(RrS); atS < _endS;)
        {
            if (shape.Kind == TrueBeatKind.Paced)
            {
                Add(WaveShapes.Spike, atS - SyntheticHeart.SpikeS, SyntheticHeart.SpikeS);
            }

            AddBeat(shape, atS);
            yield return atS += nextRrS();
        }
    }

    private IEnumerable<double>[] Flutter()
    {
        var cycleS = RrS / Math.Max(1, Math.Round(RrS / 0.2));
        var firstS = _startS + ((FirstQrsS(RrS) - _startS) % cycleS);
        return [Repeat(WaveShapes.Flutter, cycleS, cycleS, firstS), Focus(_conducted, () => RrS)];
    }

    private IEnumerable<double> Repeat(Frame[] shape, double lengthS, double periodS, double atS)
    {
        while (atS < _endS)
        {
            Add(shape, atS, lengthS);
            yield return atS += periodS;
        }
    }

    private IEnumerable<double> Ripples(Frame[][] directions, double meanCycleS)
    {
        var (angle, size) = (Math.PI * Spread(), 1.0);
        for (var atS = _startS; atS + meanCycleS < _endS;)
        {
            var cycleS = meanCycleS * (1 + (0.22 * Spread()));
            angle += 0.6 * Spread();
            size += (0.25 * (1 - size)) + (0.35 * Spread());
            Add(directions[0], atS, 2 * cycleS, size * (0.75 + (0.25 * Math.Cos(angle))));
            Add(directions[1], atS + (cycleS / 4), 2 * cycleS, size * Math.Sin(angle));
            yield return atS += cycleS;
        }
    }

    private double FirstQrsS(double rrS) => Math.Max(_startS, _lastQrsS + rrS ?? FirstBeatS);

    private double SteadyRrS() => RrS * (1 + (0.008 * Spread()));

    // The AV node's refractory time, and then a skewed wait for the next impulse that gets through.
    private double IrregularRrS()
    {
        var wait = -Math.Log((1 - _random.NextDouble()) * (1 - _random.NextDouble())) / 2;
        return RrS * (0.62 + (0.39 * Math.Min(wait, 3)));
    }

    private void AddBeat(BeatShape shape, double onsetS, double? prS = null, TrueBeatKind? kind = null)
    {
        // QT follows the rate over several beats, but a T wave always makes way for the next beat.
        _settledRrS = _settledRrS is { } settled ? double.Lerp(settled, RrS, 0.3) : RrS;
        var qrsS = shape.Qrs.Length / 1000.0;
        var widerS = qrsS - (WaveShapes.Normal.Qrs.Length / 1000.0);
        var qtS = (_segment.QtcMs / 1000 * Math.Cbrt(Math.Min(_settledRrS.Value, 1.7))) + (0.7 * widerS);
        qtS = Math.Max(qrsS + 0.05, Math.Min(qtS, 0.98 * RrS));
        var gain = 1 + (0.035 * Breath(onsetS + 1));
        var beat = new TrueBeat(
            onsetS + (qrsS * shape.Qrs.Peak), kind ?? shape.Kind, prS * 1000, qrsS * 1000, qtS * 1000);
        _waves.Add(new Wave(shape.QrsLeads, onsetS, qrsS, gain * _segment.Gain, beat));
        Add(shape.StTLeads, onsetS + qrsS, qtS - qrsS, gain);
        if (shape.Kind == TrueBeatKind.Normal)
        {
            Add(WaveShapes.U, onsetS + qtS, 0.4 * qtS);
        }

        if (_segment.StShiftUv != 0)
        {
            Add(WaveShapes.StShift(_segment.StWall), onsetS + qrsS - 0.03, qtS - qrsS + 0.03, _segment.StShiftUv);
        }

        _lastQrsS = onsetS;
    }

    private void Add(Frame[] shape, double startS, double lengthS, double gain = 1) =>
        _waves.Add(new Wave(shape, startS, lengthS, gain * _segment.Gain));

    private double Breath(double atS) => double.SinPi(2 * ((BreathHz * atS) + (0.37 * (seed % 100))));

    private double Spread() => (2 * _random.NextDouble()) - 1;
}
