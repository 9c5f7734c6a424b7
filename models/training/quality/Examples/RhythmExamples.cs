using System.Globalization;
using System.Numerics.Tensors;
using EdgeEcg.Analysis;
using EdgeEcg.Analysis.Alarms;
using EdgeEcg.Analysis.Beats;
using EdgeEcg.Signals;

namespace EdgeEcg.QualityExamples;

/// <summary>
/// Four seconds of one channel: separate beats, a broad tachycardia, fibrillation or noise. A doubtful one allows two
/// classes. The group is the number of a recorded patient, or else 0.
/// </summary>
internal sealed class RhythmExamples
{
    public const int Beats = 1;
    public const int Broad = 2;
    public const int Fibrillation = 4;
    public const int Noise = 8;

    private const int Frames = Stretches.Frames;
    private const int Second = SampleClock.RateHz;

    private readonly Random _random = new(1);
    private readonly DataSets _sets;
    private readonly MadeUpSignals _madeUp;
    private readonly Stretches _stretches;
    private readonly Mishaps _mishaps;

    public RhythmExamples(DataSets sets)
    {
        (_sets, _madeUp) = (sets, new MadeUpSignals(_random, Frames));
        _stretches = new Stretches(sets, _random, _madeUp);
        _mishaps = new Mishaps(_random, _madeUp, _stretches);
    }

    public IEnumerable<float[]> Rows() => Example.Rows(
        Resting().Concat(RestingEctopy()).Concat(Holters()).Concat(Malignant()).Concat(Unrecorded())
            .Select(_mishaps.Spoil),
        RhythmFeatures.Count,
        (trace, features) => _ = new RhythmFeatures(trace, features));

    /// <summary>Broad, fast and paced rhythms that are not ventricular count several times.</summary>
    private IEnumerable<Example> Resting() =>
        from record in _sets.PtbXlTraining().Where((_, index) => index % 4 == 0)
            .Concat(_sets.PtbXlTraining(["CLBBB", "CRBBB", "PACE", "WPW", "AFLT", "SVTAC", "PSVT", "STACH", "AFIB"]))
        from channel in _sets.Channels(record)
        select new Example(_stretches.Cut(channel, 0, channel.Length, _madeUp.LogBetween(0.85, 1.4)), Beats, 0);

    /// <summary>Runs made of many patients' premature beats, which are model-labelled.</summary>
    private IEnumerable<Example> RestingEctopy()
    {
        foreach (var record in _sets.PtbXlTraining(["PVC"]))
        {
            var (frames, beats) = (_sets.Frames(record), new List<Beat>());
            var finder = new BeatFinder(Montage.TwelveLead, beats.Add);
            finder.Push(frames);
            finder.Complete();
            var early = beats.Zip(beats.Skip(1))
                .Where(pair => pair.First is { Class: BeatClass.Ventricular, Sample: > Second }
                    && pair.Second.Sample - pair.First.Sample > 0.7 * Second)
                .Select(pair => (int)pair.First.Sample).ToList();
            for (var i = 0; i < 2 * Frame.Channels && early.Count > 0; i++)
            {
                var channel = Array.ConvertAll(frames, frame => frame[i % Frame.Channels]);
                yield return new Example(Run(channel, early[i % early.Count], ventricular: true), Broad, 0);
            }
        }
    }

    private IEnumerable<Example> Holters()
    {
        foreach (var record in DataSets.MitDbTraining.Select(number => $"mitdb/{number}").Concat(_sets.SvDb()))
        {
            var (channels, beats) = (_sets.Channels(record), _sets.Beats(record));
            var patient = int.Parse(record[^3..], CultureInfo.InvariantCulture);
            var runs = beats.Zip(beats.Skip(1), beats.Skip(2))
                .Where(three => "VF!".Contains(three.First.Symbol) && "VF!".Contains(three.Second.Symbol)
                    && "VF!".Contains(three.Third.Symbol))
                .Select(three => three.Second.Frame).ToList();
            for (var i = 0; i < 1200; i++)
            {
                var start = _random.Next(channels[0].Length - (2 * Frames));
                if (!runs.Exists(at => at > start - Second && at < start + (2 * Frames) + Second))
                {
                    var speed = _madeUp.LogBetween(0.8, 1.5);
                    yield return new Example(
                        _stretches.Cut(channels[i % 2], start, start + (2 * Frames), speed), Beats, patient);
                }
            }

            var clear = beats.Zip(beats.Skip(1)).Skip(3)
                .Where(pair => pair.Second.Frame - pair.First.Frame > 0.65 * Second)
                .ToLookup(pair => pair.First.Symbol, pair => pair.First.Frame);
            foreach (var (symbol, classes) in new[] { ('V', Broad), ('N', Beats), ('R', Beats | Broad) })
            {
                var peaks = clear[symbol].ToList();
                for (var i = 0; i < Math.Min(300, 10 * peaks.Count); i++)
                {
                    var run = Run(channels[i % 2], peaks[_random.Next(peaks.Count)], symbol == 'V');
                    yield return new Example(run, classes, patient);
                }
            }
        }
    }

    /// <summary>One beat again and again at over 100 a minute, with its T wave drawn in as the rate asks.</summary>
    private float[] Run(float[] channel, int peak, bool ventricular)
    {
        var cycle = _madeUp.Between(0.27, 0.58) * Second;
        var widen = ventricular ? _madeUp.Between(1, 1.5) : _madeUp.Between(0.9, 1.1);
        var jitter = !ventricular && _random.Next(2) == 0 ? 0.25 : _madeUp.LogBetween(0.005, 0.06);
        var (before, qrs, after) = (0.13 * Second, 0.07 * Second, 0.46 * Second);
        var squeeze = Math.Min(1, cycle * _madeUp.Between(0.55, 0.9) / (after - qrs));
        var (first, last) = (channel[peak - (int)before], channel[peak + (int)after]);
        var (signal, sway) = (new float[Frames], _madeUp.LogBetween(0.02, 0.25));
        for (var at = -_madeUp.Between(1, 2) * cycle; at < Frames + cycle;)
        {
            var size = 1 + _madeUp.Between(-sway, sway);
            for (var i = (int)Math.Max(0, at - (before * widen) + 1); i < Frames; i++)
            {
                var since = (i - at) / widen;
                since = since < qrs ? since : qrs + ((since - qrs) * widen / squeeze);
                if (since >= after)
                {
                    break;
                }

                var from = peak + since;
                var value = float.Lerp(channel[(int)from], channel[(int)from + 1], (float)(from % 1));
                signal[i] += (float)(size * (value - double.Lerp(first, last, (since + before) / (before + after))));
            }

            at += Math.Max(0.24 * Second, cycle * (1 + _madeUp.Between(-jitter, jitter)));
        }

        return signal;
    }

    private IEnumerable<Example> Malignant()
    {
        foreach (var number in DataSets.VfDbTraining)
        {
            var (channels, rhythms) = (_sets.Channels($"vfdb/{number}"), _sets.Rhythms($"vfdb/{number}"));
            var spans = rhythms.Select((span, i) => (span.Start, span.End, Classes: ClassesOf(rhythms, i)))
                .Where(span => span.Classes != 0 && span.End - span.Start > 1.3 * Frames);
            foreach (var kind in spans.ToLookup(span => span.Classes))
            {
                // A long episode counts for more than a short one, but not in proportion.
                var starts = kind.SelectMany(span =>
                    Enumerable.Repeat(span, (int)Math.Sqrt((span.End - span.Start) / Frames))).ToList();
                var count = Math.Min(starts.Count * 400, (kind.Key & Fibrillation) != 0 ? 5000 : 2000);
                for (var i = 0; i < count; i++)
                {
                    var (start, end, _) = starts[_random.Next(starts.Count)];
                    var signal = Malignant(channels, start, end, kind.Key);
                    if (Stretches.Spread(signal) > 20)
                    {
                        yield return new Example(signal, kind.Key, number);
                    }
                }
            }
        }
    }

    /// <summary>Few patients must stand for many, so their leads are mixed and their fibrillation is varied.</summary>
    private float[] Malignant(float[][] channels, int start, int end, int classes)
    {
        var fastest = Math.Min((classes & Beats) == 0 ? 1.5 : 1.25, (end - start - 9.0) / Frames);
        var speed = _madeUp.LogBetween(0.8, fastest);
        var from = _random.Next(start, end - (int)(speed * Frames) - 4);
        var to = from + (int)(speed * Frames) + 4;
        var lead = _random.Next(2);
        var signal = _stretches.Cut(channels[lead], from, to, speed);
        if (_random.Next(2) == 0)
        {
            var other = _stretches.Cut(channels[1 - lead], from, to, speed);
            TensorPrimitives.MultiplyAdd(other, (float)_madeUp.Between(-0.7, 0.7), signal, signal);
        }

        if (classes == Fibrillation && _random.Next(3) == 0)
        {
            Array.Reverse(signal);
        }

        return (classes & Beats) == 0 && _random.Next(3) == 0 ? Sharpened(signal) : signal;
    }

    /// <summary>As an electrode nearer to the heart sees it: with steeper and more pointed waves.</summary>
    private float[] Sharpened(float[] signal)
    {
        var (keep, peaking) = ((float)_madeUp.Between(0.9, 0.99), (float)_madeUp.Between(-0.25, 0.25));
        var baseline = signal[0];
        foreach (ref var value in signal.AsSpan())
        {
            baseline = float.Lerp(value, baseline, keep);
            value -= baseline;
        }

        var rms = (TensorPrimitives.Norm<float>(signal) / MathF.Sqrt(Frames)) + 1e-3f;
        return Array.ConvertAll(signal, value => 1.5f * value * (1 + (2 * peaking * MathF.Tanh(value / rms / 2))));
    }

    /// <summary>One wave straight after the other, each of its own length and height.</summary>
    private float[] Chaos()
    {
        var (signal, cycle) = (new float[Frames], _madeUp.LogBetween(0.13, 0.31) * Second);
        var (jitter, sway) = (_madeUp.Between(0.08, 0.35), _madeUp.Between(0.2, 0.7));
        var (rise, point, trough) = (_madeUp.Between(0.35, 0.65), _madeUp.Between(0.8, 1.6), _madeUp.Between(0.4, 1));
        var (from, swell) = (0.0, 1.0);
        for (var (at, up) = (-_madeUp.Between(0, cycle), true); at < Frames; up = !up)
        {
            swell = double.Lerp(swell, _madeUp.LogBetween(0.3, 3), 0.15);
            var length = cycle * (up ? rise : 1 - rise) * (1 + _madeUp.Between(-jitter, jitter));
            var to = swell * (up ? 1 : -trough) * (1 + _madeUp.Between(-sway, sway));
            for (var i = (int)Math.Max(0, Math.Ceiling(at)); i < Math.Min(Frames, at + length); i++)
            {
                var share = (1 - double.CosPi((i - at) / length)) / 2;
                signal[i] = (float)double.Lerp(from, to, up ? Math.Pow(share, point) : 1 - Math.Pow(1 - share, point));
            }

            (at, from) = (at + length, to);
        }

        return signal;
    }

    private static int ClassesOf(List<(int Start, int End, string Rhythm)> rhythms, int index) =>
        rhythms[index].Rhythm switch
        {
            "(VF" or "(VFIB" => Fibrillation,
            "(VT" or "(VFL" => Broad | Fibrillation, // Much of this set's VT is sinusoidal or polymorphic.
            "(SVTA" => Beats | Broad,
            "(ASYS" => Beats | Noise,
            "(HGEA" or "(VER" => 0,

            // Beside a ventricular rhythm, noise may hide more of it.
            "(NOISE" => rhythms.Skip(index - 1).Take(3).Any(span => span.Rhythm[1] == 'V') ? 0 : Beats | Noise,
            _ => Beats,
        };

    private IEnumerable<Example> Unrecorded()
    {
        for (var i = 0; i < 6000; i++)
        {
            var narrow = _madeUp.Beats(_madeUp.LogBetween(0.24, 2), _madeUp.Between(0.006, 0.015));
            var rrS = _madeUp.LogBetween(0.25, 1.2);
            var wide = _madeUp.Beats(rrS, _madeUp.Between(0.025, 0.05));
            yield return Sized(_madeUp.Fibrillation(), Fibrillation);
            yield return Sized(Chaos(), Fibrillation);
            yield return Sized(Chaos(), Fibrillation);
            yield return Sized(narrow, Beats);
            yield return Sized(wide, rrS < 0.45 ? Broad : rrS < 0.62 ? Beats | Broad : Beats);
            yield return Sized(_madeUp.TestWave(), Noise);
            for (var k = 0; k < 12; k++)
            {
                yield return Sized(_mishaps.Noise(), Noise);
            }
        }
    }

    private Example Sized(float[] signal, int classes)
    {
        var scale = (float)_madeUp.LogBetween(classes == Noise ? 5 : 25, 400) / Stretches.Spread(signal);
        return new Example(Array.ConvertAll(signal, value => value * scale), classes, 0);
    }
}
