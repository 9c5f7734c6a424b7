using System.Numerics.Tensors;
using EdgeEcg.Analysis.Quality;

namespace EdgeEcg.QualityExamples;

/// <summary>Four seconds of one channel: beats, fibrillation or noise. A doubtful one allows two classes.</summary>
internal sealed class WaveformExamples
{
    private const int Beats = 1;
    private const int Fibrillation = 2;
    private const int Noise = 4;
    private const int Frames = Stretches.Frames;

    // Groups for what is not a patient of the fibrillation set.
    private const int Resting = 1;
    private const int Holter = 2;
    private const int RecordedNoise = 3;
    private const int MadeUp = 4;

    private readonly Random _random = new(1);
    private readonly DataSets _sets;
    private readonly MadeUpSignals _madeUp;
    private readonly Stretches _stretches;

    public WaveformExamples(DataSets sets)
    {
        (_sets, _madeUp) = (sets, new MadeUpSignals(_random, Frames));
        _stretches = new Stretches(sets, _random, _madeUp);
    }

    public IEnumerable<float[]> Rows() => Example.Rows(
        RestingBeats().Concat(HolterBeats()).Concat(MalignantRhythms()).Concat(Unrecorded()),
        WaveformFeatures.Count,
        (trace, features) => _ = new WaveformFeatures(trace, 0, features));

    private IEnumerable<Example> RestingBeats() =>
        from record in _sets.PtbXlTraining().Where((_, index) => index % 3 == 0)
        from channel in _sets.Channels(record)
        select Spoil(_stretches.Cut(channel, 0, channel.Length, _madeUp.LogBetween(0.75, 1.4)), Beats, Resting);

    private IEnumerable<Example> HolterBeats() =>
        from number in DataSets.MitDbTraining
        let flutter = _sets.Rhythms($"mitdb/{number}").FindAll(span => span.Rhythm == "(VFL")
        from channel in _sets.Channels($"mitdb/{number}")
        from start in Enumerable.Range(0, 500).Select(_ => _random.Next(channel.Length - (2 * Frames)))
        where !flutter.Exists(span => span.Start < start + (2 * Frames) && start < span.End)
        let signal = _stretches.Cut(channel, start, start + (2 * Frames), _madeUp.LogBetween(0.7, 1.6))
        select Spoil(signal, Beats, Holter);

    private IEnumerable<Example> MalignantRhythms()
    {
        foreach (var number in DataSets.VfDbTraining)
        {
            var channels = _sets.Channels($"vfdb/{number}");
            var spans = _sets.Rhythms($"vfdb/{number}").Where(span => span.End - span.Start > 1.25 * Frames);
            foreach (var kind in spans.ToLookup(span => ClassesOf(span.Rhythm)).Where(kind => kind.Key != 0))
            {
                var starts = kind.SelectMany(span => Enumerable.Repeat(span, (span.End - span.Start) / Frames))
                    .ToList();
                var count = Math.Min(starts.Count * 60, kind.Key == Fibrillation ? 2500 : 900);
                for (var i = 0; i < count; i++)
                {
                    var (start, end, _) = starts[_random.Next(starts.Count)];
                    var signal = _stretches.Cut(channels[i % 2], start, end, _madeUp.Between(0.9, 1.25));

                    // A channel too faint to show the rhythm teaches nothing.
                    if (Stretches.Spread(signal) > 20)
                    {
                        yield return Spoil(signal, kind.Key, number);
                    }
                }
            }
        }
    }

    private static int ClassesOf(string rhythm) => rhythm switch
    {
        "(VF" or "(VFIB" or "(VFL" => Fibrillation,
        "(VT" => Beats | Fibrillation, // Much of this set's VT is sinusoidal or polymorphic.
        "(NOISE" or "(ASYS" => 0,
        _ => Beats,
    };

    private IEnumerable<Example> Unrecorded()
    {
        for (var i = 0; i < 4000; i++)
        {
            yield return Spoil(_madeUp.Fibrillation(), Fibrillation, MadeUp);
            var narrow = _madeUp.Beats(_madeUp.LogBetween(0.25, 2), _madeUp.Between(0.006, 0.016));
            yield return Spoil(narrow, Beats, MadeUp);
            var rrS = _madeUp.LogBetween(0.24, 1.2);
            var wide = _madeUp.Beats(rrS, _madeUp.Between(0.016, 0.04));
            yield return Spoil(wide, rrS < 0.36 ? Beats | Fibrillation : Beats, MadeUp);
            yield return Spoil(_madeUp.TestWave(), Noise, MadeUp);
            for (var k = 0; k < 5; k++)
            {
                yield return Spoil(_madeUp.Noise(), Noise, MadeUp);
                yield return Spoil(_stretches.Recorded(), Noise, RecordedNoise);
            }
        }
    }

    /// <summary>Adds noise, clipping or a gap to some. Beats in heavy noise may pass for noise, never for VF.</summary>
    private Example Spoil(float[] signal, int classes, int group)
    {
        TensorPrimitives.Multiply(signal, 100 / Stretches.Spread(signal), signal);
        if (_random.Next(2) == 0)
        {
            var noise = _random.Next(2) == 0 ? _stretches.Recorded() : _madeUp.Noise();
            var share = (float)_madeUp.LogBetween(0.03, classes == Beats ? 1.5 : 0.4);
            TensorPrimitives.MultiplyAdd(noise, 100 * share / Stretches.Spread(noise), signal, signal);
            classes |= share > 0.6 ? Noise : 0;
        }

        var (low, high) = (TensorPrimitives.Min(signal), TensorPrimitives.Max(signal));
        if (_random.Next(16) == 0)
        {
            var cut = (high - low) * (float)_madeUp.Between(0, 0.25);
            TensorPrimitives.Clamp(signal, low + (classes == Fibrillation ? cut : 0), high - cut, signal);
        }

        if (_random.Next(16) == 0)
        {
            signal.AsSpan(_random.Next(Frames - 250), _random.Next(250)).Fill(float.NaN);
        }

        return new Example(signal, classes, group);
    }
}
