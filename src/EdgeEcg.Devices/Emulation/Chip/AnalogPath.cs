using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EdgeEcg.Signals;
using static EdgeEcg.Devices.Emulation.ChipRegisters;

namespace EdgeEcg.Devices.Emulation;

/// <summary>
/// From the skin to the converter's codes: electrodes, Wilson's central terminal (WCT), input switches, gain and
/// reference. Its lanes are a <see cref="Frame"/>'s channels. An input that floats, or whose recording has no sample,
/// goes to the rail.
/// </summary>
internal sealed class AnalogPath
{
    private const int TopCode = 0x7FFFFF;
    private const double ClockHz = 2.048e6;

    // What is left of the mains on a body that nothing drives.
    private const float UndrivenHumUv = 2000;
    private const double HumHz = 50;

    private readonly ChipRegisters _registers;
    private readonly IReadOnlyList<Lead> _leads;
    private readonly ChannelSet _connected;
    private readonly Vector256<float> _offsetsUv;
    private readonly IReadOnlyDictionary<Lead, double> _channelGains;
    private readonly float _noiseUv;
    private WhiteNoise _noise;
    private Vector256<float> _codesPerUv;
    private ChannelSet _onElectrodes;
    private ChannelSet _onTest;

    // All bits are set in the lanes of those channels.
    private Vector256<float> _wired;
    private Vector256<float> _floating;
    private Vector256<float> _poweredDown;
    private (float OfI, float OfII) _wctError;
    private bool _plain;

    public AnalogPath(ChipRegisters registers, ChannelSet connected, EmulationOptions options)
    {
        (_registers, _leads, _connected) = (registers, options.Wiring.Channels, connected);
        (_channelGains, _noiseUv) = (options.ChannelGains, (float)options.ConverterNoiseUv);

        // Each electrode is a half-cell, and a channel sees the difference of two.
        var random = new Random(options.Seed);
        var own = Vector256.Create([.. Enumerable.Range(0, Frame.Channels).Select(_ => HalfCellUv())]);
        var rightArm = HalfCellUv();
        var wct = new Frame(Vector256.Create((rightArm + own[0] + own[1]) / 3));
        _offsetsUv = own - wct.With(ChannelSet.Limbs, new Frame(Vector256.Create(rightArm))).Microvolts;
        _noise = new WhiteNoise(random);

        float HalfCellUv() => (float)(1000 * options.ElectrodeOffsetMv * (random.NextDouble() - 0.5));
    }

    /// <summary>Follows a change of the registers or of the electrodes, and sets the lead-off status.</summary>
    public void Rewire(Electrodes off)
    {
        ReadOnlySpan<int> gains = [6, 1, 2, 3, 4, 8, 12, 0];
        var wctFloats = !TryWireWct(off);
        var (positivesOff, negativesOff) = (0, 0);
        ChannelSet floating = default, poweredDown = default;
        (_onElectrodes, _onTest) = (default, default);
        for (var input = 0; input < _leads.Count; input++)
        {
            var lane = _leads[input].Channel()!.Value;
            var (channel, setting) = (ChannelSet.Of(lane), Ch1Set + input);
            var positiveOff = off.HasFlag(ElectrodeWiring.PositiveOf(lane)) || !_connected.Contains(lane);
            var negativeOff = _leads[input].IsLimb() ? off.HasFlag(Electrodes.RA) : wctFloats;
            positivesOff |= positiveOff ? 1 << input : 0;
            negativesOff |= negativeOff ? 1 << input : 0;
            var codesPerUv = gains[_registers.Field(setting, 4, 3)] * (double)TopCode / _registers.ReferenceUv;
            codesPerUv *= _channelGains.GetValueOrDefault(_leads[input], 1);
            _codesPerUv = _codesPerUv.WithElement(lane, (float)codesPerUv);

            // The supply, temperature and right-leg measurements are not modelled: they read as shorted.
            var source = _registers.Field(setting, 0, 3);
            poweredDown |= _registers.Bit(setting, 7) ? channel : default;
            _onElectrodes |= source == 0 ? channel : default;
            _onTest |= source == 5 && _registers.Bit(Config2, 4) ? channel : default;
            floating |= !_registers.ReferenceOn || (source == 0 && (positiveOff || negativeOff)) ? channel : default;
        }

        (_wired, _floating, _poweredDown) = (Lanes(_onElectrodes), Lanes(floating), Lanes(poweredDown));
        _plain = _onTest.IsEmpty && _registers.RightLegDriven && _wctError == default;
        var sensed = _registers.SensesLeadOff ? 0xFF : 0;
        _registers.SetLeadOffStatus(
            positivesOff & _registers[LoffSensP] & sensed, negativesOff & _registers[LoffSensN] & sensed);
    }

    /// <param name="atS">The time since conversions started.</param>
    /// <param name="referenceShare">How far the reference has come up, from 0 to 1.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector256<int> Convert(in Frame body, double atS, float referenceShare)
    {
        var input = _plain ? (body.Microvolts + _offsetsUv) & _wired : Disturb(body, atS).Microvolts;
        input = _noiseUv > 0 ? input + (_noise.Next() * _noiseUv) : input;
        var codes = input * _codesPerUv;
        codes = referenceShare == 1 ? codes : codes / referenceShare;
        var (bottom, top) = (Vector256.Create(-TopCode - 1f), Vector256.Create((float)TopCode));
        codes = Vector256.ConditionalSelect(Vector256.AndNot(Vector256.IsFinite(codes), _floating), codes, top);
        codes = Vector256.AndNot(Vector256.ClampNative(codes, bottom, top), _poweredDown);
        return Vector256.ConvertToInt32Native(Vector256.Round(codes));
    }

    private static Vector256<float> Lanes(ChannelSet channels) =>
        default(Frame).With(channels, new Frame(Vector256<float>.AllBitsSet)).Microvolts;

    private Frame Disturb(Frame body, double atS)
    {
        var input = new Frame(body.Microvolts + _offsetsUv);
        var limbs = body.With(body.MissingChannels, default);
        var wctErrorUv = (_wctError.OfI * limbs[0]) + (_wctError.OfII * limbs[1]);
        var humUv = _registers.RightLegDriven ? 0 : UndrivenHumUv * (float)double.SinPi(2 * HumHz * atS);
        input = input.With(ChannelSet.Chest, new Frame(input.Microvolts - Vector256.Create(wctErrorUv)));
        return default(Frame)
            .With(_onElectrodes, new Frame(input.Microvolts + Vector256.Create(humUv)))
            .With(_onTest, new Frame(Vector256.Create(TestSignalUv(atS))));
    }

    private float TestSignalUv(double atS)
    {
        var size = (float)(_registers.ReferenceUv / 2400) * (_registers.Bit(Config2, 2) ? 2 : 1);
        var frequencyCode = _registers.Field(Config2, 0, 2);
        var clocks = (long)Math.Round(atS * ClockHz);
        return frequencyCode < 2 && ((clocks >> (20 - frequencyCode)) & 1) == 1 ? -size : size;
    }

    // The WCT is the mean of three inputs. Against RA, LA is at I and LL at II, so the true one is at (I + II) / 3.
    private bool TryWireWct(Electrodes off)
    {
        ReadOnlySpan<int> pins =
            [_registers.Field(Wct1, 0, 3), _registers.Field(Wct2, 3, 3), _registers.Field(Wct2, 0, 3)];
        var sound = _registers.Bit(Wct1, 3) && _registers.Bit(Wct2, 6) && _registers.Bit(Wct2, 7);
        var (leftArms, leftLegs) = (0, 0);
        foreach (var pin in pins)
        {
            var lead = _leads[pin / 2];
            var electrode = pin % 2 == 1 ? Electrodes.RA : lead == Lead.I ? Electrodes.LA : Electrodes.LL;
            sound &= lead.IsLimb() && !off.HasFlag(electrode);
            leftArms += electrode == Electrodes.LA ? 1 : 0;
            leftLegs += electrode == Electrodes.LL ? 1 : 0;
        }

        _wctError = sound ? ((leftArms - 1) / 3f, (leftLegs - 1) / 3f) : default;
        return sound;
    }
}
