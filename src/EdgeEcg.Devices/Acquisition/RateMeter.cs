namespace EdgeEcg.Devices.Acquisition;

/// <summary>
/// Relates a converter's count of samples to the host's clock. A sample can arrive late but never early, so only the
/// promptest of each quarter of a second is believed, and the rate is a median of the slopes between those.
/// </summary>
internal sealed class RateMeter(double nominalHz)
{
    private const double SpellS = 0.25;
    private const int Spells = 64;

    // A slope spans up to 2 s, and so does the search for the promptest sample.
    private const int SpanSpells = 8;
    private const int FewestSpells = 4;

    // A host that is too busy to time anything gives slopes whose middle half scatters by more than this.
    private const double WidestScatter = 0.005;

    private readonly (double LeastHz, double MostHz) _bounds = (nominalHz / 4, nominalHz * 4);
    private readonly Arrival[] _promptest = new Arrival[Spells];
    private readonly double[] _slopes = new double[Spells];
    private long _spells;
    private long _firstOfRun;
    private double _spellEndS = double.NegativeInfinity;
    private Arrival _anchor;

    public double RateHz { get; private set; } = nominalHz;

    public bool IsMeasured { get; private set; }

    /// <summary>When a sample would arrive if nothing held it up.</summary>
    public double TimeOf(long sample) => _anchor.TimeS + ((sample - _anchor.Sample) / RateHz);

    public double SampleAt(double timeS) => _anchor.Sample + ((timeS - _anchor.TimeS) * RateHz);

    /// <summary>Begins a run of samples whose count owes nothing to those before. The rate is kept.</summary>
    public void Restart(long sample, double timeS) =>
        (_anchor, _firstOfRun, _spellEndS) = (new(sample, timeS), _spells, double.NegativeInfinity);

    /// <summary>True when this arrival ended a spell, so that the estimates are new.</summary>
    public bool Note(long sample, double arrivedS)
    {
        var arrival = new Arrival(sample, arrivedS);
        if (arrivedS < _spellEndS)
        {
            ref var best = ref Spell(_spells - 1);
            best = Prompter(best, arrival);
            return false;
        }

        var ended = _spells > _firstOfRun;
        if (ended)
        {
            Estimate();
        }

        Spell(_spells++) = arrival;
        _spellEndS = arrivedS + SpellS;
        return ended;
    }

    private ref Arrival Spell(long number) => ref _promptest[number % Spells];

    private Arrival Prompter(Arrival first, Arrival second) =>
        (second.TimeS - first.TimeS) * RateHz < second.Sample - first.Sample ? second : first;

    private void Estimate()
    {
        var count = (int)Math.Min(_spells - _firstOfRun, Spells);
        if (count >= FewestSpells)
        {
            // Short slopes, since a gap that was miscounted spoils each one that spans it.
            var span = Math.Min(count / 2, SpanSpells);
            var slopes = _slopes.AsSpan(0, count - span);
            for (var i = 0; i < slopes.Length; i++)
            {
                var (from, to) = (Spell(_spells - 1 - i - span), Spell(_spells - 1 - i));
                slopes[i] = (to.Sample - from.Sample) / (to.TimeS - from.TimeS);
            }

            slopes.Sort();
            var median = (slopes[slopes.Length / 2] + slopes[(slopes.Length - 1) / 2]) / 2;
            if (slopes[^(1 + (slopes.Length / 4))] - slopes[slopes.Length / 4] <= WidestScatter * median)
            {
                (RateHz, IsMeasured) = (Math.Clamp(median, _bounds.LeastHz, _bounds.MostHz), true);
            }
        }

        _anchor = Spell(_spells - 1);
        for (var age = 2; age <= Math.Min(count, SpanSpells); age++)
        {
            _anchor = Prompter(Spell(_spells - age), _anchor);
        }
    }

    private readonly record struct Arrival(long Sample, double TimeS);
}
