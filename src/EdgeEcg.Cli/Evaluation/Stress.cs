using EdgeEcg.Analysis;
using EdgeEcg.Devices.Emulation;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli.Evaluation;

/// <summary>What is done to each recording before it is judged, to measure what that costs.</summary>
/// <param name="Off">Electrodes that are off from start to end.</param>
/// <param name="Anonymous">Age and sex are withheld.</param>
/// <param name="ThroughChip">Mains and drift are added, and the emulated ADS1298 acquires the result.</param>
internal sealed record Stress(Electrodes Off = Electrodes.None, bool Anonymous = false, bool ThroughChip = false)
{
    /// <summary>Peak values.</summary>
    public const int MainsUv = 200, DriftUv = 500;

    /// <param name="seed">Chooses the offsets and each channel's noise. Mains is 50 Hz if it is even, else 60.</param>
    public Assessment Judge(RecordingJudge judge, IRecording recording, Patient patient, int seed)
    {
        var source = new RecordingFrames(recording).AtRate(SampleClock.RateHz);
        return judge.Judge(source.Montage, Anonymous ? Patient.Unknown : patient, stream =>
        {
            if (ThroughChip)
            {
                Acquire(new Disturbed(source, seed), stream, seed);
                return;
            }

            source.Feed(block => stream.Push(block, Off));
        }).Worst!;
    }

    private void Acquire(IFrameSource patient, WindowCutter stream, int seed)
    {
        using var chip = new EmulatedFrontEnd(
            patient, new EmulationOptions { Speed = EmulationOptions.MaxSpeed, Seed = seed });
        chip.Board.ElectrodesOff = Off;
        chip.Start();
        var frames = new Frame[SampleClock.RateHz];
        while (chip.Read(frames) is { IsEnd: false } block)
        {
            stream.Push(frames.AsSpan(0, block.Count), block.Off);
        }
    }

    private sealed class Disturbed : IFrameSource
    {
        // The drift fades in, and a record does not begin at the start of a breath.
        private const int LeastHeadStartS = 2, MostHeadStartS = 16;

        private readonly IFrameSource _source;
        private readonly NoiseMaker _maker;
        private readonly Noise _noise;

        public Disturbed(IFrameSource source, int seed)
        {
            (_source, _maker) = (source, new NoiseMaker(source.RateHz, seed));
            _noise = new Noise { MainsUv = MainsUv, MainsHz = seed % 2 == 0 ? 50 : 60, DriftUv = DriftUv };
            var second = new Frame[(int)source.RateHz];
            for (var left = new Random(seed).Next(LeastHeadStartS, MostHeadStartS); left > 0; left--)
            {
                _maker.Add(second, _noise);
            }
        }

        public Montage Montage => _source.Montage;

        public double RateHz => _source.RateHz;

        public int Read(Span<Frame> frames)
        {
            var count = _source.Read(frames);
            _maker.Add(frames[..count], _noise);
            return count;
        }
    }
}
