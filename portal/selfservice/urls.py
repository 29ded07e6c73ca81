from django.urls import include, path

from portal.selfservice import bank, gifts, newpoint, points, privacy, profile

_pages = [
    path("", profile.profile, name="portal-profile"),
    path("kontakt/", profile.contact, name="portal-contact"),
    path("einwilligungen/", profile.own_consents, name="portal-consents"),
    path("bank/", bank.bank_account, name="portal-bank-account"),
    path("lastschrift/", bank.mandate, name="portal-mandate"),
    path("lastschrift/widerrufen/", bank.revoke_mandate, name="portal-mandate-revoke"),
    path("auszahlung/", bank.payout, name="portal-payout"),
    path("auszahlung/zurueckziehen/", bank.withdraw_payout, name="portal-payout-withdraw"),
    path("zaehlpunkte/", points.points, name="portal-points"),
    path("zaehlpunkte/neu/", newpoint.new_point, name="portal-point-add"),
    path("zaehlpunkte/<int:pk>/tarif/", points.tariff, name="portal-tariff"),
    path("zaehlpunkte/<int:pk>/kuendigen/", points.notice, name="portal-notice"),
    path("kuendigung/<int:pk>/zurueckziehen/", points.withdraw_notice, name="portal-notice-withdraw"),
    path("anmeldung/<int:pk>/zurueckziehen/", points.withdraw_point, name="portal-point-withdraw"),
    path("zero/", gifts.gifts, name="portal-gifts"),
    path("zero/<int:pk>/beenden/", gifts.end_gift, name="portal-wish-end"),
    path("zero/vereinbart/<int:pk>/beenden/", gifts.end_gift, {"by_staff": True}, name="portal-gift-end"),
    path("daten/", privacy.download, name="portal-download"),
    path("loeschen/", privacy.erase, name="portal-erasure"),
    path("loeschen/zurueckziehen/", privacy.withdraw_erasure, name="portal-erasure-withdraw"),
]

urlpatterns = [path("profil/", include(_pages))]
