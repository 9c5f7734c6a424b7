using EdgeEcg.Signals;

namespace EdgeEcg.Devices.Acquisition;

/// <summary>
/// Turns a converter's samples into frames at a true 500 Hz of the host's clock. Time that passes without samples
/// comes out as missing frames, so that no interval across a fault is shortened.
/// </summary>
internal sealed class Timeline : ISampleSink
{
    public const int OutputRateHz = 500;

    // How long a sample is waited for. A radio link or a busy USB bus can be some tens of milliseconds late.
    private const double PatienceS = 0.25;

    // What the stream has drifted from the clock is made up so gently that no interval changes by over 0.1 %.
    private const double SteeringS = 10;
    private const double MostSteering = 0.001;

    // A stream that stays so far behind has lost samples that no counter showed.
    private const double MostLagS = 0.1;

    // Twice what the oscillator may be off over the chip's whole range of temperature.
    private const double MostRateError = 0.05;

    private readonly FrameBuffer _buffer;
    private readonly ISampleLink _link;
    private readonly RateMeter _meter;
    private readonly FaultWatch _watch;
    private readonly ContactJudge? _contact;
    private readonly SteeredResampler _resampler = new();
    private readonly FrontEndFault _wrongRate;
    private double? _originS;
    private bool _broken = true;
    private long _samples;
    private long _frames;

    // Samples that were given up on, and that the link has yet to account for.
    private long _assumed;
    private double _rateError = double.NaN;

    public Timeline(FrameBuffer buffer, ISampleLink link)
    {
        (_buffer, _link) = (buffer, link);
        _meter = new RateMeter(link.NominalRateHz);
        _watch = new FaultWatch(link.Faults, link.NominalRateHz);
        _contact = link.NeedsContactJudged ? new ContactJudge(link.Montage.Fitted) : null;
        _resampler.Step = link.NominalRateHz / OutputRateHz;
        _wrongRate = new FrontEndFault(
            FaultCodes.WrongRate,
            $"The converter's rate is more than 5 % from {link.NominalRateHz} Hz. Check its clock, and that CLKSEL " +
            "is high.");
    }

    public double RateHz => _meter.RateHz;

    /// <summary>May be read from any thread.</summary>
    public double? RateError => Volatile.Read(ref _rateError) is var error && double.IsFinite(error) ? error : null;

    public long SoundSamples { get; private set; }

    /// <summary>How many samples the clock expects beyond those that the link has accounted for.</summary>
    public double SamplesBehind(double nowS) => _broken ? 0 : _meter.SampleAt(nowS) - (_samples - _assumed);

    public void Add(in Frame frame, Electrodes off, double arrivedS)
    {
        if (_broken)
        {
            Begin(arrivedS);
            Fill((long)Math.Round(_meter.SampleAt(arrivedS)) - _samples);
            _meter.Restart(_samples, arrivedS);
            (_broken, _assumed) = (false, 0);
        }

        if (_assumed > 0)
        {
            _assumed--;
            return;
        }

        if (_meter.Note(_samples, arrivedS))
        {
            Steer();
        }

        SoundSamples++;
        _watch.NoteSound();
        Push(frame.With(off.SpoiledChannels(), Frame.Missing), off);
    }

    public void Lose(long samples, bool garbled)
    {
        if (!_broken)
        {
            var known = Math.Min(samples, _assumed);
            _assumed -= known;
            _watch.NoteLoss(samples, garbled);
            Fill(samples - known);
        }
    }

    public void Wait(double nowS)
    {
        if (_originS is not null && (long)_meter.SampleAt(nowS - PatienceS) - _samples is > 0 and var overdue)
        {
            if (!_broken && _assumed == 0)
            {
                _watch.Raise(_link.Faults.Silent);
            }

            _assumed += overdue;
            Fill(overdue);
        }
    }

    /// <summary>Notes that the link has failed. The clock alone will tell where its next sample belongs.</summary>
    public void Break(FrontEndFault fault, double nowS)
    {
        Begin(nowS);
        _broken = true;
        _watch.Raise(fault);
    }

    /// <summary>Gives out the last samples, which were held for the ones after them.</summary>
    public void Complete() => Fill(_samples > 0 ? SteeredResampler.Reach : 0);

    // The stream's time starts with its first sample or its first fault, so that a sound start loses nothing.
    private void Begin(double nowS)
    {
        if (_originS is null)
        {
            _originS = nowS;
            _meter.Restart(0, nowS);
        }
    }

    private void Steer()
    {
        var lagS = _meter.TimeOf(_samples) - _originS!.Value - ((_frames + _resampler.Backlog) / OutputRateHz);
        if (lagS > MostLagS)
        {
            _watch.NoteLoss((long)(lagS * RateHz), garbled: false);
            for (; lagS > 0; lagS -= 1.0 / OutputRateHz)
            {
                Emit(Frame.Missing, null);
            }
        }

        _resampler.Step = RateHz / OutputRateHz * (1 - Math.Clamp(lagS / SteeringS, -MostSteering, MostSteering));
        if (_meter.IsMeasured)
        {
            Volatile.Write(ref _rateError, (RateHz / _link.NominalRateHz) - 1);
            if (Math.Abs(_rateError) > MostRateError)
            {
                _watch.Raise(_wrongRate);
            }
        }
    }

    private void Fill(long samples)
    {
        // Nothing could stop the steering during a gap.
        _resampler.Step = samples > 0 ? RateHz / OutputRateHz : _resampler.Step;
        for (; samples > 0; samples--)
        {
            Push(Frame.Missing, null);
        }

        _buffer.PublishGap();
    }

    private void Push(in Frame sample, Electrodes? sampleOff)
    {
        _samples++;
        _resampler.Push(sample, sampleOff);
        while (_resampler.TryTake(out var frame, out var off))
        {
            Emit(frame, off);
        }
    }

    private void Emit(in Frame frame, Electrodes? off)
    {
        _frames++;
        _buffer.Report(_watch.Fault);
        if (off is { } sensed)
        {
            _buffer.Add(frame.With(ChannelSet.All - _link.Montage.Fitted, default), _contact?.Judge(frame) ?? sensed);
        }
        else
        {
            _contact?.Skip();
            _buffer.Lose(1);
        }
    }
}
