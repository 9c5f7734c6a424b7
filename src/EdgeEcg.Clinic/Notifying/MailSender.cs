using MailKit.Net.Smtp;
using MailKit.Security;
using MimeKit;

namespace EdgeEcg.Clinic.Notifying;

/// <summary>Hands a notice to the operator's mail server, as plain text.</summary>
internal sealed class MailSender(ClinicOptions options)
{
    private const int SubmissionPort = 587;
    private const int SubmissionOverTlsPort = 465;

    /// <summary>One bare address: no name, group, comment or quoting, so nothing in it can be read two ways.</summary>
    public static bool IsAddress(string text) => text.Split('@') is [[_, ..], [_, ..]]
        && !text.Any(c => char.IsControl(c) || char.IsWhiteSpace(c) || "\"(),:;<>[\\]".Contains(c))
        && MailboxAddress.TryParse(text, out _);

    public async Task SendAsync(string address, Notice notice, CancellationToken cancellation)
    {
        var settings = options.Mail ?? throw new ClinicException(
            $"This clinic has no mail server: its operator must set {ClinicEnvironment.SmtpUrl}.");
        var from = new MailboxAddress("EdgeEcg clinic", settings.From);
        using var message = new MimeMessage
        {
            From = { from },
            To = { MailboxAddress.Parse(address) },
            Body = new TextPart("plain") { Text = notice.Text },

            // A mail program would decode what looks like an encoded word, and show other text than the site's name.
            Subject = notice.Subject.Replace("=?", "= ?"),
            MessageId = $"{notice.Id:N}@{from.Domain}",
            Date = options.Clock.GetUtcNow(),
            Importance = notice.IsUrgent ? MessageImportance.High : MessageImportance.Normal,
        };
        message.Headers.Add("Auto-Submitted", "auto-generated");
        message.Prepare(EncodingConstraint.SevenBit);

        var (security, port) = settings.Url switch
        {
            { Scheme: "smtps" } => (SecureSocketOptions.SslOnConnect, SubmissionOverTlsPort),
            { IsLoopback: true } => (SecureSocketOptions.None, SubmissionPort),
            _ => (SecureSocketOptions.StartTls, SubmissionPort),
        };
        using var client = new SmtpClient();
        await client.ConnectAsync(
            settings.Url.IdnHost, settings.Url.Port > 0 ? settings.Url.Port : port, security, cancellation);
        if (settings is { User: { } user, Password: { } password })
        {
            await client.AuthenticateAsync(user, password, cancellation);
        }

        await client.SendAsync(message, cancellation);

        // It is accepted, so a farewell that fails must not have it sent again.
        await client.DisconnectAsync(quit: true, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
